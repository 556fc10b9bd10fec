// Solves a problem and prints the cost and the bound as they converge.
//
//   node stream.js PROBLEM.json [HOST:PORT]

import { readFileSync } from 'node:fs';
import process from 'node:process';
import { fileURLToPath } from 'node:url';
import { credentials, loadPackageDefinition } from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';

const PROTO_FOLDER = fileURLToPath(new URL('../../../proto', import.meta.url));
const DEADLINE_MILLISECONDS = 30_000;

const [file, address = '127.0.0.1:50051'] = process.argv.slice(2);
if (!file) {
  console.error('usage: node stream.js PROBLEM.json [HOST:PORT]');
  process.exit(2);
}

const definition = loadSync('merit/v1/service.proto', {
  includeDirs: [PROTO_FOLDER],
  // The field names of Merit's JSON files. Unlike `merit`, this drops any other name unseen.
  keepCase: true,
  // Zeros are filled in, while an unset `optional` field stays undefined.
  defaults: true,
  enums: String,
  longs: Number,
});
// Loaded at run time, the service has no static type.
const { DispatchService } = /** @type {any} */ (loadPackageDefinition(definition)).merit.v1;
const client = new DispatchService(address, credentials.createInsecure(), {
  'grpc.max_receive_message_length': -1,
});

/** @param {number | undefined} cost */
const dollars = (cost) => cost?.toFixed(2) ?? 'none';

const problem = JSON.parse(readFileSync(file, 'utf8'));
const stream = client.SolveStream({ problem }, { deadline: Date.now() + DEADLINE_MILLISECONDS });
try {
  for await (const { accepted, progress, result } of stream) {
    if (accepted) {
      console.log(`job ${accepted.job_id}`);
    } else if (progress && !progress.heartbeat) {
      const { elapsed_seconds: seconds, best_cost: cost, lower_bound: bound } = progress;
      console.log(`${seconds.toFixed(4)} s  cost ${dollars(cost)}  bound ${dollars(bound)}`);
    } else if (result?.periods.length) {
      console.log(`${result.status}  cost ${dollars(result.cost)}`);
    } else if (result) {
      console.log(`${result.status}  ${result.explanation}`);
      process.exitCode = 1;
    }
  }
} catch (error) {
  console.error(String(error));
  process.exitCode = 3;
} finally {
  client.close();
}
