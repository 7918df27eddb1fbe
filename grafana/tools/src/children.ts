/** The processes that the live check starts, and the folder that they work in. */
import assert from "node:assert/strict";
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const PATIENCE_MS = 110_000;

export const scratch = mkdtempSync(join(tmpdir(), "marketloop-grafana-"));
const children = new Map<string, ChildProcess>();

export async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

export function start(name: string, program: string, args: string[], env: Record<string, string> = {}): void {
  const log = openSync(join(scratch, `${name}.log`), "w");
  const child = spawn(program, args, { stdio: ["ignore", log, log], env: { ...process.env, ...env } });
  child.on("error", (error) => console.error(`${name}: ${error.message}`));
  children.set(name, child);
}

function alive(child: ChildProcess): boolean {
  return child.exitCode === null && child.signalCode === null;
}

export function output(name: string): string {
  return readFileSync(join(scratch, `${name}.log`), "utf8");
}

export async function kill(name: string): Promise<void> {
  const child = children.get(name);
  children.delete(name);
  if (child && alive(child) && child.kill("SIGKILL")) await once(child, "exit");
}

/** Series appear as the run goes on, so a failure counts only once time is up. */
export async function eventually<T>(attempt: () => Promise<T>): Promise<T> {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    await sleep(3000);
    for (const [name, child] of children) assert(alive(child), `${name} has ended`);
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

for (const signal of ["SIGINT", "SIGTERM"]) {
  process.on(signal, () => {
    for (const child of children.values()) child.kill("SIGKILL");
  });
}

/** Runs the checks, shows what the processes printed if one fails, and leaves nothing behind. */
export async function supervise(checks: () => Promise<void>): Promise<void> {
  try {
    await checks();
  } catch (error) {
    for (const name of children.keys()) console.error(`--- ${name}\n${output(name).slice(-2000)}`);
    console.error(error instanceof Error ? error.message : error);
    process.exitCode = 1;
  } finally {
    await Promise.all([...children.keys()].map(kill));
    rmSync(scratch, { recursive: true, force: true });
  }
}
