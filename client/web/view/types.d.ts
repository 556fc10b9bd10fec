// What page_data.cc writes: the fields of proto/merit/v1 that the views read, as proto JSON with
// zeros spelt out. Enums and 64-bit integers are strings.

export interface Problem {
  name: string;
  units: Unit[];
  demand?: { mw: number[]; reserve_mw: number[]; period_minutes: number };
  network?: Network;
}

export interface Unit {
  name: string;
  min_mw: number;
  max_mw: number;
  prohibited_zones: { from_mw: number; to_mw: number }[];
  initial_mw?: number;
  ramp_up_mw_per_hour?: number;
  ramp_down_mw_per_hour?: number;
  availability?: { min_mw: number[]; max_mw: number[]; online: boolean[] };
  bus: string;
}

export interface Network {
  buses: { name: string; load_mw: number[] }[];
  branches: { name: string; from_bus: string; to_bus: string; limit_mw?: number }[];
}

export interface Result {
  status: string;
  stop_reason: string;
  cost: number;
  shortage_cost: number;
  lower_bound?: number;
  gap?: number;
  periods: Period[];
  unit_names: string[];
  solve_seconds: number;
  explanation: string;
  infeasibility: Cause[];
  trials?: TrialSummary;
  options?: { algorithm: string; constraint_handling: string; seed?: string };
}

export interface Period {
  output_mw: number[];
  unit_cost: number[];
  binding: string[];
  binding_ramps: { unit: string }[];
  reserve_mw: number[];
  demand_mw: number;
  loss_mw: number;
  unserved_mw: number;
  surplus_mw: number;
  missing_reserve_mw: number;
  price?: number;
  reserve_price?: number;
  flow_mw: number[];
  binding_branches: { index: number; shadow_price?: number }[];
  bus_prices: { price: number; energy: number; congestion: number }[];
  bus_unserved_mw: number[];
  bus_surplus_mw: number[];
}

export interface Cause {
  kind: string;
  period: number;
  shortfall_mw: number;
  surplus_mw: number;
  units: string[];
  branches: string[];
  buses: string[];
  text: string;
}

export interface TrialSummary {
  best: number;
  mean: number;
  worst: number;
  stddev: number;
  feasible: number;
  mean_seconds: number;
  each: { trial: number; cost?: number; evaluations: string }[];
}

export interface Progress {
  trial: number;
  best_cost?: number;
  lower_bound?: number;
  evaluations: string;
  elapsed_seconds: number;
}

export interface Contender {
  algorithm: string;
  constraints: string;
  result: Result;
  refusal: string;
  best_gap: number | null;
  mean_gap: number | null;
  p_value: number | null;
  convergence: { evaluations: number; median_cost: number }[];
}

export interface Comparison {
  problem_name: string;
  max_evaluations: number;
  trials: number;
  seed: string;
  exact: Result;
  reference_cost: number | null;
  contenders: Contender[];
}

export type ReportData =
  | { problem: Problem; result: Result; curve: Progress[] }
  | { problem: Problem; comparison: Comparison };

export interface Job {
  job_id: string;
  state: string;
  problem_name: string;
  client: string;
  algorithm: string;
  units: number;
  periods: number;
  submit_time?: string;
  elapsed_seconds: number;
  best_cost?: number;
  lower_bound?: number;
  status: string;
  stop_reason: string;
  error: string;
}

export interface Replica {
  address: string;
  up: boolean;
  error: string;
  jobs: Job[];
}

// A job with where the monitor found it.
export interface PlacedJob extends Job {
  replica: number;
  address: string;
}

export interface Failure {
  code: string;
  message: string;
}

// A solved problem. The monitor has no `problem` once the server has let go of it.
export interface Solved {
  problem?: Problem;
  result: Result;
}
