/** Reads the files that ship, so that the checks see what Grafana and Prometheus will. */
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parse } from "yaml";

export const WORKERS = ["worker1", "worker2", "worker3"] as const;
/** The services of the profile `cluster`. */
export const NODES = ["cluster-run", ...WORKERS] as const;

export interface Compose {
  services: Record<
    "kafka" | "marketloop" | "prometheus" | "grafana" | (typeof NODES)[number],
    {
      image?: string;
      command?: string[];
      environment?: Record<string, string>;
      profiles?: string[];
      ports?: string[];
      volumes?: string[];
      healthcheck?: unknown;
      depends_on?: Record<string, unknown>;
    }
  >;
}

export interface PrometheusConfig {
  global: { scrape_interval: string };
  rule_files: string[];
  scrape_configs: { job_name: string; static_configs: { targets: string[] }[] }[];
}

/** The absolute form of a path from the repository's root. */
export function path(relative: string): string {
  return fileURLToPath(new URL(`../../../${relative}`, import.meta.url));
}

/** JSON is YAML too. */
export function read<T>(relative: string): T {
  return parse(readFileSync(path(relative), "utf8"), { merge: true });
}

export function dashboardFiles(): string[] {
  return readdirSync(path("grafana/dashboards")).sort();
}

/** The value of a command's flag. */
export function flag(command: string[] | undefined, name: string): string | undefined {
  return command?.includes(name) ? command[command.indexOf(name) + 1] : undefined;
}
