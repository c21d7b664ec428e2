module.exports = {
  mode: 'production',
  target: 'node20',
  entry: './src/main.ts',
  module: {
    rules: [{ test: /\.ts$/, loader: 'ts-loader' }],
    parser: { javascript: { worker: ['Worker from node:worker_threads', '...'] } },
  },
};
