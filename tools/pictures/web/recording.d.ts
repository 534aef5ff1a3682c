// The recording that the page holds. view/recording.rs declares the same types, and says what each field is.

interface Span { file: number; from: number; to: number }
interface Link { written: string; span: Span | null; boxes: number[] }
interface Rule { name: string; shown: boolean; span: Span | null; svg: string; boxes: (number | null)[]; links: Link[] }
interface Call { outer: number | null; text: string; caller: string; hooks: string[] }

type Binding = [box: number, node: number];
type Change = [step: number, node: number, wire: number | null];
type Kind =
  "begin" | "frame" | "test" | "modify" | "call" | "return" | "success" | "fail" | "jump" | "stop" | "error";

interface Step {
  kind: Kind;
  rule: number;
  count: number;
  after?: number;
  link?: number;
  failed?: boolean;
  bound?: Binding[];
  text: number;
  call?: number;
  output: number;
  work: number;
}

interface Recording {
  window: string;
  files: { name: string; text: string }[];
  rules: Rule[];
  nodes: [type: string, subname: string][];
  texts: string[];
  calls: Call[];
  turns: [rule: number, succeeded: boolean, bindings: Binding[]][];
  works: [turns: number[], count: number][];
  steps: Step[];
  board: {
    svg: string;
    cards: { node: number; since: number; root: boolean }[];
    slots: { card: number; history: Change[] }[];
    wires: [line: string, head: string][];
    omitted: number;
  };
  output: string;
  error: string;
}
