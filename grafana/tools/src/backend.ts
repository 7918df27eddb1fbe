/** Stands in for Grafana's server: it serves the preview's page, and passes its queries to Prometheus. */
import { once } from "node:events";
import { createServer, type IncomingMessage, type Server } from "node:http";
import { text } from "node:stream/consumers";
import { build, type Plugin } from "esbuild";
import { dashboardFiles, path, read } from "./files.js";
import { legend, numbers, type Prometheus, type Series } from "./queries.js";
import type { Query } from "./types.js";

const PAGE = `<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,"><link rel="stylesheet" href="main.css">
<style>main { padding: 8px }</style>
<script>globalThis.grafanaBootData = { settings: { featureToggles: {} }, user: {}, navTree: [] };</script>
<script type="module" src="main.js"></script>`;

const [datasource] = read<{ datasources: { jsonData: { timeInterval: string } }[] }>(
  "grafana/provisioning/datasources/marketloop.yml",
).datasources;
const scrape = Number.parseInt(datasource?.jsonData.timeInterval ?? "", 10);

/** The body of a request to /api/ds/query. Its times are in milliseconds. */
interface Asked {
  from: string;
  to: string;
  queries: (Query & { intervalMs: number })[];
}

/** Only the query editor needs Monaco, which is large. */
const WITHOUT_EDITOR: Plugin = {
  name: "without-editor",
  setup(builder) {
    builder.onResolve({ filter: /^monaco-editor($|\/)/ }, (found) => ({ path: found.path, namespace: "empty" }));
    builder.onLoad({ filter: /./, namespace: "empty" }, () => ({ contents: "module.exports = {};" }));
  },
};

/** Grafana's libraries hold their services in module variables, so their ES and CommonJS builds must not both be loaded. */
const ONE_COPY: Plugin = {
  name: "one-copy",
  setup(builder) {
    builder.onResolve({ filter: /^@grafana\/[\w-]+$/ }, (found) =>
      found.kind === "require-call"
        ? undefined
        : builder.resolve(found.path, { kind: "require-call", resolveDir: found.resolveDir }),
    );
  },
};

/** The page's script and styles, by path. */
async function bundle(): Promise<Map<string, string>> {
  const { outputFiles } = await build({
    entryPoints: [path("grafana/tools/src/preview/main.tsx")],
    bundle: true,
    format: "esm",
    write: false,
    outdir: "/",
    logLevel: "error",
    define: { "process.env.NODE_ENV": '"production"', global: "globalThis" },
    banner: { js: "globalThis.process = { env: {} };" },
    loader: { ".ttf": "empty", ".svg": "empty", ".png": "empty" },
    plugins: [WITHOUT_EDITOR, ONE_COPY],
  });
  return new Map(outputFiles.map((file) => [file.path, file.text]));
}

/** A series in Grafana's wire format, which lists apart the numbers that JSON lacks. */
function frame(query: Query, series: Series, step: number) {
  const points = series.values ?? (series.value ? [series.value] : []);
  const places = (word: string) => points.flatMap(([, value], i) => (value === word ? [i] : []));
  const name = query.legendFormat ? legend(query, series) : undefined;
  return {
    schema: {
      refId: query.refId,
      meta: { type: "timeseries-multi", custom: { resultType: query.instant ? "vector" : "matrix" } },
      fields: [
        { name: "Time", type: "time", config: { interval: 1000 * step } },
        { name: "Value", type: "number", labels: series.metric, config: { displayNameFromDS: name } },
      ],
    },
    data: {
      values: [points.map(([time]) => 1000 * time), numbers(series)],
      entities: [null, { NaN: places("NaN"), Inf: places("+Inf"), NegInf: places("-Inf") }],
    },
  };
}

async function results(prometheus: Prometheus, { from, to, queries }: Asked) {
  const answers = queries.map(async (query) => {
    const step = Math.max(scrape, Math.round(query.intervalMs / 1000));
    const aligned = (time: string) => step * Math.floor(Number(time) / 1000 / step);
    const view = { start: aligned(from), end: query.instant ? Number(to) / 1000 : aligned(to), step, scrape };
    const found = await prometheus.send(query, {}, view);
    return [query.refId, { frames: found.map((series) => frame(query, series, step)) }];
  });
  return { results: Object.fromEntries(await Promise.all(answers)) };
}

async function answer(prometheus: Prometheus, url: URL, request: IncomingMessage): Promise<unknown> {
  const body = JSON.parse((await text(request)) || "{}");
  const file = dashboardFiles().find((name) => url.pathname === `/dashboards/${name}`);
  const [, resource] = /^\/api\/datasources\/.*\/api\/v1\/(.+)$/.exec(url.pathname) ?? [];
  if (file) return read(`grafana/dashboards/${file}`);
  if (url.pathname === "/datasource") return datasource;
  if (url.pathname === "/api/ds/query") return results(prometheus, body);
  if (!resource) return undefined;
  return {
    status: "success",
    data: await prometheus.get(resource, { ...Object.fromEntries(url.searchParams), ...body }),
  };
}

export async function startBackend(prometheus: Prometheus): Promise<Server> {
  const files = (await bundle()).set("/", PAGE);
  const server = createServer(async (request, response) => {
    const url = new URL(request.url ?? "/", "http://127.0.0.1");
    const file = files.get(url.pathname);
    if (file) {
      const type = url.pathname.endsWith(".js") ? "javascript" : url.pathname.endsWith(".css") ? "css" : "html";
      response.writeHead(200, { "Content-Type": `text/${type}` }).end(file);
      return;
    }
    try {
      const found = await answer(prometheus, url, request);
      response.writeHead(found ? 200 : 404).end(JSON.stringify(found));
    } catch (error) {
      response.writeHead(500).end(String(error));
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.unref();
}
