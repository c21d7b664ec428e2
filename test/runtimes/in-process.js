// What Node, Bun and Deno run. It does not call `exit`: the process has to end by itself.
import process from 'node:process';
import { nodeHost } from '../conformance/node/host.js';
import { runCases } from './run-cases.js';

console.log(JSON.stringify(await runCases(nodeHost, JSON.parse(process.argv[2]))));
