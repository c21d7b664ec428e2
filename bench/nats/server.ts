import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';

/** Starts `nats-server` on loopback, until this process exits. Resolves to its port. */
export function startServer(): Promise<number> {
  const folder = mkdtempSync(join(tmpdir(), 'ringway-nats-'));
  const { NATS_SERVER = 'nats-server', PATH } = process.env;
  const child = spawn(NATS_SERVER, ['-js', '-sd', folder, '-a', '127.0.0.1', '-p', '-1'], {
    env: { ...process.env, PATH: `${PATH}${delimiter}/usr/sbin` },
  });
  process.on('exit', () => {
    child.kill('SIGKILL');
    rmSync(folder, { recursive: true, maxRetries: 5 });
  });
  return new Promise((resolve, reject) => {
    let log = '';
    child.on('error', (cause) => reject(new Error('This needs nats-server', { cause })));
    child.on('exit', () => reject(new Error(`nats-server ended:\n${log}`)));
    child.stderr.on('data', (chunk) => {
      log += chunk;
      if (log.includes('Server is ready')) resolve(Number(log.match(/on 127\.0\.0\.1:(\d+)/)?.[1]));
    });
  });
}

/** The far end of a case. It does no work while the clock runs, so it is never the slower side. */
export class Wire {
  private readonly socket: Socket;
  private readonly chunks: Buffer[] = [];

  constructor(port: number) {
    this.socket = connect(port, '127.0.0.1').on('data', (chunk) => this.chunks.push(chunk));
    this.socket.write('CONNECT {"verbose":false}\r\n');
  }

  /** Sends `commands`, and resolves to the lines that have come once the server has read them. */
  async exchange(commands: string | Buffer): Promise<string[]> {
    this.socket.write(commands);
    this.socket.write('PING\r\n');
    while (!Buffer.concat(this.chunks.slice(-2)).includes('PONG\r\n')) {
      await once(this.socket, 'data');
    }
    return Buffer.concat(this.chunks.splice(0)).toString().split('\r\n');
  }

  close(): void {
    this.socket.destroy();
  }
}
