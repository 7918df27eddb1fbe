/** The pieces from which the dashboards are put together. */
import type { Annotation, Dashboard, Defaults, Graph, Override, Panel, Property, Query, Variable } from "./types.js";

export const DATASOURCE = { type: "prometheus", uid: "marketloop-prometheus" };
const GRID_COLUMNS = 24;
const TITLES = ["Convergence", "Sets", "Market", "Pipeline", "Cluster"] as const;

/** PromQL by legend. */
type Queries = Record<string, string>;

/** A heading, or panels that share the page's width. */
type Line = string | Panel[];

function targets(queries: Queries, instant = false): Query[] {
  return Object.entries(queries).map(([legendFormat, expr], index) => ({
    refId: String.fromCharCode("A".charCodeAt(0) + index),
    datasource: DATASOURCE,
    expr,
    legendFormat,
    instant,
    range: !instant,
  }));
}

export function rate(series: string): string {
  return `rate(${series}[$__rate_interval])`;
}

export function graph(
  title: string,
  description: string,
  queries: Queries,
  defaults: Defaults<Graph> = {},
  overrides: Override[] = [],
): Panel {
  return {
    type: "timeseries",
    title,
    description,
    datasource: DATASOURCE,
    targets: targets(queries),
    options: {
      legend: { showLegend: true, displayMode: "list", placement: "bottom", calcs: [] },
      tooltip: { mode: "multi", sort: "desc" },
    },
    fieldConfig: {
      defaults: {
        color: { mode: "palette-classic" },
        ...defaults,
        custom: { drawStyle: "line", lineWidth: 1, fillOpacity: 0, showPoints: "auto", ...defaults.custom },
      },
      overrides,
    },
  };
}

/** The value at the end of the time range, so an ended run shows none. */
export function stat(title: string, description: string, expr: string, defaults: Defaults<never>): Panel {
  return {
    type: "stat",
    title,
    description,
    datasource: DATASOURCE,
    targets: targets({ [title]: expr }, true),
    options: {
      reduceOptions: { calcs: ["last"] },
      orientation: "auto",
      colorMode: "none",
      graphMode: "none",
      justifyMode: "auto",
      textMode: "value",
      wideLayout: true,
      showPercentChange: false,
      percentChangeColorMode: "standard",
    },
    fieldConfig: { defaults: { noValue: "not live", ...defaults }, overrides: [] },
  };
}

/** The queries give each state as its position in `states`. */
export function timeline(
  title: string,
  description: string,
  queries: Queries,
  states: { text: string; color: string }[],
): Panel {
  return {
    type: "state-timeline",
    title,
    description,
    datasource: DATASOURCE,
    targets: targets(queries),
    options: {
      mergeValues: true,
      rowHeight: 0.8,
      showValue: "auto",
      legend: { showLegend: false, displayMode: "list", placement: "bottom", calcs: [] },
      tooltip: { mode: "single", sort: "none" },
    },
    fieldConfig: {
      defaults: {
        color: { mode: "fixed", fixedColor: "gray" },
        mappings: [{ type: "value", options: Object.fromEntries(states.entries()) }],
        custom: { fillOpacity: 70, lineWidth: 0 },
      },
      overrides: [],
    },
  };
}

export function repeated(variable: string, panel: Panel): Panel {
  return { ...panel, repeat: variable, repeatDirection: "h", maxPerRow: 3 };
}

export function style(legend: string, fixedColor: string, ...properties: Property[]): Override {
  return {
    matcher: { id: "byName", options: legend },
    properties: [{ id: "color", value: { mode: "fixed", fixedColor } }, ...properties],
  };
}

/** Its options are read again whenever the time range moves, since parameters may appear at any tick. */
export function one(name: string, query: string): Variable {
  return { type: "query", name, datasource: DATASOURCE, query, refresh: 2, sort: 1 };
}

export function many(name: string, query: string): Variable {
  return { ...one(name, query), multi: true, includeAll: true, current: { text: "All", value: "$__all" } };
}

export function annotation(name: string, iconColor: string, titleFormat: string, expr: string): Annotation {
  return { name, datasource: DATASOURCE, enable: true, iconColor, titleFormat, target: { refId: "Anno", expr } };
}

function layOut(lines: Line[]): Dashboard["panels"] {
  const panels: Dashboard["panels"] = [];
  let y = 0;
  for (const line of lines) {
    if (typeof line === "string") {
      const gridPos = { x: 0, y, w: GRID_COLUMNS, h: 1 };
      panels.push({ id: panels.length + 1, gridPos, type: "row", title: line, collapsed: false, panels: [] });
      y += 1;
      continue;
    }
    const w = GRID_COLUMNS / line.length;
    const h = line.some((panel) => panel.type === "timeseries") ? 8 : 4;
    for (const [index, panel] of line.entries()) {
      panels.push({ id: panels.length + 1, gridPos: { x: index * w, y, w, h }, ...panel });
    }
    y += h;
  }
  return panels;
}

function uid(title: string): string {
  return `marketloop-${title.toLowerCase()}`;
}

export function dashboard(
  title: (typeof TITLES)[number],
  variables: Variable[],
  annotations: Annotation[],
  lines: Line[],
): Dashboard {
  const carried = variables.some(({ name }) => name === "run") ? "?var-run=$run" : "";
  return {
    uid: uid(title),
    title,
    tags: ["marketloop"],
    schemaVersion: 41,
    time: { from: "now-5m", to: "now" },
    refresh: "5s",
    graphTooltip: 1,
    // A link carries the run alone, because Pipeline takes several estimators where the others take one.
    links: TITLES.filter((other) => other !== title).map((other) => ({
      type: "link",
      title: other,
      url: `/d/${uid(other)}${other === "Cluster" ? "" : carried}`,
      keepTime: true,
      includeVars: false,
      icon: "dashboard",
      tooltip: "",
      tags: [],
      asDropdown: false,
      targetBlank: false,
    })),
    templating: { list: variables },
    annotations: { list: annotations },
    panels: layOut(lines),
  };
}
