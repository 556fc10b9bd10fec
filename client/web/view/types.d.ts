// What page_data.cc writes: the fields of proto/merit/v1 that the views read, as proto JSON with
// zeros spelt out. Enums and 64-bit integers are strings.

export interface Problem {
  name: string;
  units: Unit[];
  demand?: { mw: number[]; reserve_mw: number[]; period_minutes: number; period_labels: string[] };
  network?: Network;
  storage: Storage[];
  reserves: { name: string; direction: string; required_mw: number[]; also_met_by: string[] }[];
  constraints: { name: string; min: number[]; max: number[]; over_horizon: boolean }[];
  pollutants: { name: string; max_tonnes?: number }[];
}

export interface Storage {
  name: string;
  bus: string;
  max_charge_mw: number;
  max_discharge_mw: number;
  min_mwh: number;
  max_mwh: number;
  initial_mwh?: number;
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
  initially_online?: boolean;
  commitment?: object;
}

export interface Network {
  buses: { name: string; load_mw: number[] }[];
  branches: Branch[];
  links: { from_bus: string; to_bus: string; min_mw: number; max_mw: number }[];
  contingencies: object[];
  all_branch_outages: boolean;
}

export interface Branch {
  name: string;
  from_bus: string;
  to_bus: string;
  limit_mw?: number;
  limit_by_period_mw: number[];
  emergency_limit_mw?: number;
  online: boolean[];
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
  warnings: { kind: string; text: string }[];
  storage_names: string[];
  link_names: string[];
  reserve_names: string[];
  period_labels: string[];
  constraints: { name: string; value: number[]; violation: number[]; shadow_price: number[] }[];
  pollutants: { name: string; tonnes: number; price?: number; shadow_price?: number }[];
  cost_parts?: Record<string, number>;
  settlements: Settlement[];
}

export interface Settlement {
  unit: string;
  revenue: number;
  cost: number;
  make_whole: number;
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
  binding_branches: BindingBranch[];
  bus_prices: BusPrice[];
  bus_unserved_mw: number[];
  bus_surplus_mw: number[];
  online: boolean[];
  transition_cost: number[];
  storage: StorageState[];
  link_mw: number[];
  reserves: { award_mw: number[]; missing_mw: number; price?: number; award_price?: number }[];
  participation: number[];
  price_not_unique: boolean;
  convex_hull?: { price: number; bus_price: number[]; reserve_price: number[] };
  overload_mw: number;
}

export interface BindingBranch {
  branch: string;
  index: number;
  contingency: string;
  flow_mw: number;
  overload_mw: number;
  shadow_price?: number;
  joint_shadow_price?: number;
}

export interface BusPrice {
  price: number;
  energy: number;
  loss: number;
  congestion: number;
  no_price: boolean;
  not_unique: boolean;
}

export interface StorageState {
  charge_mw: number;
  discharge_mw: number;
  spill_mw: number;
  energy_mwh: number;
  value?: number;
}

export interface Cause {
  kind: string;
  period: number;
  shortfall_mw: number;
  surplus_mw: number;
  units: string[];
  branches: string[];
  buses: string[];
  overload_mw: number;
  contingencies: string[];
  text: string;
}

export interface TrialSummary {
  best: number;
  mean: number;
  worst: number;
  stddev: number;
  feasible: number;
  mean_seconds: number;
  requested: number;
  polished_best?: number;
  polished_mean?: number;
  each: { trial: number; cost?: number; evaluations: string; cut_short: boolean }[];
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
  cut_short: boolean;
  external: boolean;
  note: string;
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
  unserved_mw: number;
  shortage_cost: number;
  warnings: number;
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
