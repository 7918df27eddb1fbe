/** Type-checks the dashboards' files against Grafana's schema, and checks that the stack's files agree. */
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import ts from "typescript";
import { dashboards } from "./dashboards.js";
import { type Compose, dashboardFiles, flag, NODES, type PrometheusConfig, path, read, WORKERS } from "./files.js";
import { DATASOURCE } from "./parts.js";

/** As a literal, and unlike an imported file, a value is also checked for keys that the schema lacks. */
function typeErrors(literals: Record<string, string>): Record<string, string[]> {
  const source = (name: string): string => path(`grafana/tools/build/${name}.ts`);
  for (const [name, json] of Object.entries(literals)) {
    writeFileSync(source(name), `import type { Dashboard } from "../src/types.js";\n(${json}) satisfies Dashboard;\n`);
  }
  const program = ts.createProgram(Object.keys(literals).map(source), {
    strict: true,
    skipLibCheck: true,
    module: ts.ModuleKind.Preserve,
    target: ts.ScriptTarget.ES2023,
  });
  return Object.fromEntries(
    Object.keys(literals).map((name) => [
      name,
      ts
        .getPreEmitDiagnostics(program, program.getSourceFile(source(name)))
        .map((error) => ts.flattenDiagnosticMessageText(error.messageText, "\n")),
    ]),
  );
}

function checkDashboards(): void {
  const files = Object.fromEntries(dashboardFiles().map((file) => [file, read(`grafana/dashboards/${file}`)]));
  assert.deepEqual(files, dashboards, "grafana/dashboards is stale: run `npm run dashboards` in grafana/tools");

  // A schema that failed to load would accept anything, so spoilt copies must be refused.
  const sound = JSON.stringify(files["convergence.json"]);
  const spoilt = {
    "dashboard-key": sound.replace('"graphTooltip"', '"graphTooltips"'),
    "option-key": sound.replace('"mergeValues"', '"mergeValue"'),
    "enum-value": sound.replace('"type":"log"', '"type":"logarithmic"'),
    "override-id": sound.replace("custom.fillBelowTo", "custom.fillTo"),
  };
  const shipped = Object.fromEntries(Object.entries(files).map(([file, json]) => [file, JSON.stringify(json)]));
  for (const [name, errors] of Object.entries(typeErrors({ ...shipped, ...spoilt }))) {
    assert.equal(errors.length > 0, name in spoilt, `${name}: ${errors.join("\n") || "the fault was accepted"}`);
  }

  // Grafana ignores a style or a band that names no series.
  for (const panel of Object.values(dashboards).flatMap((dashboard) => dashboard.panels)) {
    if (panel.type === "row") continue;
    const legends = panel.targets.map((target) => target.legendFormat);
    for (const { matcher, properties } of panel.fieldConfig.overrides) {
      const floors = properties.flatMap(({ id, value }) => (id === "custom.fillBelowTo" ? [value] : []));
      for (const name of [matcher.options, ...floors]) {
        assert(legends.includes(name), `${panel.title} has no series "${name}"`);
      }
    }
  }
}

function checkStack(): void {
  const { services } = read<Compose>("docker-compose.yml");
  for (const [name, service] of Object.entries(services)) {
    assert(service.healthcheck, `${name} has no health check`);
    assert.match(service.image ?? ":0.0.0", /:v?\d+\.\d+\.\d+$/, `${name}'s image is not pinned`);
    for (const port of service.ports ?? [])
      assert(port.startsWith("127.0.0.1:"), `${name} is published beyond loopback`);
  }

  // A short or refused study is never healthy.
  assert.deepEqual(Object.keys(services.grafana.depends_on ?? {}), ["prometheus"]);
  // Given one limit, Prometheus drops its default for the other.
  for (const limit of ["time=15d", "size=2GB"]) {
    assert(services.prometheus.command?.includes(`--storage.tsdb.retention.${limit}`), `retention lacks ${limit}`);
  }

  const { devDependencies } = read<{ devDependencies: Record<string, string> }>("grafana/tools/package.json");
  for (const library of ["schema", "data", "runtime", "ui"]) {
    assert.equal(services.grafana.image, `grafana/grafana:${devDependencies[`@grafana/${library}`]}`);
  }

  const prometheus = read<PrometheusConfig>("grafana/prometheus/prometheus.yml");
  const target = (name: keyof typeof services): string => `${name}:${flag(services[name].command, "--port")}`;
  assert.deepEqual(
    prometheus.scrape_configs.map((job) => job.static_configs.flatMap(({ targets }) => targets)),
    [[target("marketloop")], NODES.map(target)],
  );

  const published = Object.values(services).flatMap(({ ports }) => ports ?? []);
  const outside = published.map((port) => /(\d+)}?:\d+$/.exec(port)?.[1]);
  assert.equal(new Set(outside).size, published.length, "two services publish one port");
  const seeds = WORKERS.map((name) => flag(services[name].command, "--listen")).join(",");
  for (const name of NODES) {
    const { command, profiles } = services[name];
    const [host, port] = flag(command, "--listen")?.split(":") ?? [];
    assert.deepEqual([profiles, host, flag(command, "--cluster")], [["cluster"], name, seeds]);
    assert(!published.some((one) => one.endsWith(`:${port}`)), `${name}'s insecure port is published`);
  }

  const [datasource] = read<{ datasources: { uid: string; jsonData: { timeInterval: string } }[] }>(
    "grafana/provisioning/datasources/marketloop.yml",
  ).datasources;
  assert.equal(datasource?.uid, DATASOURCE.uid);
  assert.equal(datasource.jsonData.timeInterval, prometheus.global.scrape_interval);

  const folder = read<{ providers: { options: { path: string } }[] }>("grafana/provisioning/dashboards/marketloop.yml")
    .providers[0]?.options.path;
  assert(services.grafana.volumes?.includes(`./grafana/dashboards:${folder}:ro`), "the dashboards are not mounted");
  assert.equal(services.grafana.environment?.GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH, `${folder}/convergence.json`);
}

checkDashboards();
checkStack();
console.log("The dashboards fit Grafana's schema, and the stack's files agree.");
