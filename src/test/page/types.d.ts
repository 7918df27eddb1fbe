// The shapes that the page's scripts receive from marketloop, for `tsc --checkJs`.

type Child = Node | string | null | undefined | false;
type Maybe = number | null | undefined;
/** A statistic has whatever shape its model gives it. */
type Json = any;

interface Intervention {
  tick: number;
  kind: string;
  text: string;
}
interface Change {
  tick: number;
  since: number;
  parameter: string;
}
interface Estimate {
  estimate: Maybe;
  se?: Maybe;
  lower: Maybe;
  upper: Maybe;
  truth?: Maybe;
  /** The bounds of a parameter that is only partly identified. */
  set?: [Maybe, Maybe];
  /** Whether `lower` and `upper` were computed for a set, so that null means unbounded. */
  confidence_set?: boolean;
  sequence?: [Maybe, Maybe];
}
type ZTests = Record<string, { z: Maybe; p: Maybe; held: boolean }>;
interface Region {
  names: string[];
  set: number[][];
  confidence: number[][];
}

interface Regime {
  ticks: { from: number; to: number };
  ended_by: "set" | "alarm" | null;
  status: string;
  message?: string;
  parameters: Record<string, Estimate>;
  warnings: string[];
}
interface PathPoint {
  tick: number;
  /** The first tick that it rests on. */
  from: number;
  parameters?: Record<string, Estimate | undefined>;
}

interface Estimator {
  name: string;
  status: string;
  message: string | null;
  tick: Maybe;
  lag: Maybe;
  approximate: boolean;
  warnings: string[];
  alarm: boolean;
  tests: ZTests | null;
  search: { label: string; share: number } | null;
  region: Region | null;
  changes: Change[];
  regimes: Regime[];
  path: PathPoint[];
}

interface TableExhibit {
  kind: "table";
  title: string;
  columns: string[];
  rows: (string | Maybe)[][];
}
interface BarsExhibit {
  kind: "bars";
  title: string;
  labels: string[];
  values: Maybe[];
}
interface LinesExhibit {
  kind: "lines";
  title: string;
  x_label: string;
  x: number[];
  values: Maybe[];
  lower: Maybe[] | null;
  upper: Maybe[] | null;
}
interface MatrixExhibit {
  kind: "matrix";
  title: string;
  row_label: string;
  column_label: string;
  rows: string[];
  columns: string[];
  values: Maybe[][];
}
interface RegionsExhibit {
  kind: "regions";
  title: string;
  across: { label: string; low: number; high: number };
  up: { label: string; low: number; high: number };
  areas: { label: string; x: number[]; y: number[] }[];
  marks: { label: string; x: number; y: number }[];
}
interface CurvesExhibit {
  kind: "curves";
  title: string;
  x_label: string;
  y_label: string;
  x: number[];
  labels: string[];
  values: Maybe[][];
}
interface ComparedExhibit {
  kind: "compared";
  title: string;
  labels: string[];
  series: string[];
  values: Maybe[][];
}
interface AtlasSpot {
  label: string;
  latitude: number;
  longitude: number;
  amount: Maybe;
}
interface AtlasExhibit {
  kind: "atlas";
  title: string;
  layers: { label: string; symbol: "circle" | "square" | "triangle" | "star"; spots: AtlasSpot[] }[];
}
type Exhibit =
  | TableExhibit
  | BarsExhibit
  | LinesExhibit
  | CurvesExhibit
  | ComparedExhibit
  | MatrixExhibit
  | AtlasExhibit
  | RegionsExhibit;

interface State {
  run: string;
  parent: string;
  model: string;
  summary: string | null;
  report: string | null;
  phase: string;
  share: Maybe;
  waiting_for: string;
  held_up: string;
  steerable: boolean;
  failure: string | null;
  tick: number;
  ticks: number | null;
  paused: boolean;
  pace: number | null;
  decisions_per_second: Maybe;
  markets: number;
  cursor: number;
  simulated: boolean;
  rejected: number;
  outcomes: { name: string; meaning: string }[];
  outcome_path: { tick: number; values: Maybe[] }[];
  parameters: Record<string, number>;
  interventions: Intervention[];
  pending: (Intervention & { id: number })[];
  forms: { kind: string; meaning: string; fields: string[] }[];
  estimators: Estimator[];
  experiments: {
    name: string;
    outcome: string;
    path: { tick: number; estimate: number; interval: [Maybe, Maybe]; sequence: [Maybe, Maybe] }[];
  }[];
  firms: { now: Record<string, Firm>; so_far: Record<string, Firm> };
  close_up: { market: number; tick: number; exhibits: Exhibit[] } | null;
}

interface Firm {
  policy: string;
  price: Maybe;
  share: Maybe;
  profit: Maybe;
}

interface RunEntry {
  source: string;
  fork: { parent: string; at: number } | null;
  name: string;
  model: string;
  created: string | null;
  ticks: Maybe;
  ending: string;
  page: string | null;
  replays: string[];
  replay_report: string | null;
  report: string | null;
}

interface EstimateResult {
  status: string;
  message?: string;
  observations?: Maybe;
  objective?: Maybe;
  approximate?: boolean;
  ticks?: { from: number; to: number };
  parameters?: Record<string, Estimate>;
  regimes?: Regime[];
  statistics?: Record<string, Json>;
  warnings?: string[];
}

interface AnswerKey {
  label: string;
  values: (string | number)[];
}
interface AnswerColumn {
  label: string;
  unit: string;
  meaning: string;
  values: (string | boolean | Maybe)[];
  interval?: string;
  lower?: Maybe[];
  upper?: Maybe[];
}
interface AnswerTable {
  title: string;
  layout: "rows" | "transposed" | "matrix";
  detail: boolean;
  keys: AnswerKey[];
  columns: AnswerColumn[];
}

interface Result {
  model: string;
  run?: {
    from: number;
    rejected?: number;
    ticks: number;
    rows: number;
    fingerprint: string;
    by_firm?: Record<string, Firm>;
    firms?: string[];
    ending: string;
    outcomes?: Record<string, Maybe>;
  };
  estimates?: Record<string, EstimateResult>;
  questions?: Record<string, { question: string; basis: string }>;
  tables?: Record<string, Record<string, AnswerTable>>;
  notes?: Record<string, string[]>;
  unanswered?: Record<string, string>;
}

type AccuracyNumber =
  | "truth"
  | "mean"
  | "bias"
  | "bias_error"
  | "spread"
  | "mean_se"
  | "rmse"
  | "coverage"
  | "coverage_error"
  | "coverage_band_low"
  | "coverage_band_high"
  | "mean_low"
  | "mean_high"
  | "mean_width"
  | "mean_interval_width"
  | "set_coverage"
  | "power"
  | "power_error";

interface Accuracy extends Record<AccuracyNumber, Maybe> {
  count: number;
  intervals: number;
  set: boolean;
  outside_band: boolean;
  histogram: { from: Maybe; to: Maybe; counts: number[] };
}

interface Score {
  converged: number;
  failed: number;
  failures: { status: string; count: number; examples: { replication: number; seed: number; message: string }[] }[];
  warnings: string[];
  parameters: Record<string, Accuracy>;
}

interface SweepPoint {
  at: Record<string, string>;
  replications: number;
  estimators: Record<string, Score>;
}

interface MonteCarloData {
  replications: number;
  interrupted: boolean;
  notes: string[];
  points: SweepPoint[];
}

interface ReportData {
  montecarlo?: MonteCarloData;
  title: string;
  state: State | null;
  result: Result;
  exhibits?: Record<string, Exhibit[]>;
  regions?: Record<string, Region | null>;
  tests?: Record<string, ZTests>;
  heading: string;
  notes: string[];
  study: string;
  command: string;
  versions: Record<string, string>;
}

interface Mark {
  tick: number;
  kind: "intervention" | "regime" | "alarm";
  label: string;
  meaning: string;
}

interface ChartData {
  x: number[];
  values: Maybe[];
  lower?: Maybe[] | null;
  upper?: Maybe[] | null;
  outerLower?: Maybe[];
  outerUpper?: Maybe[];
  truth?: Maybe[];
  xRange?: [number, number];
  yRange?: [number, number];
  marks?: Mark[];
  /** No line or band is joined across these. */
  breaks?: number[];
  /** A bar after the last point. */
  whisker?: [number, number] | null;
  /** The caption's value and detail for one point. */
  describe: (index: number) => [string, string];
}
