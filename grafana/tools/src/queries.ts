/** Sends a dashboard's queries to Prometheus as Grafana would, with its variables filled in. */
import type { Dashboard, Query, Variable } from "./types.js";

export interface Series {
  metric: Record<string, string>;
  value?: [number, string];
  values?: [number, string][];
}

/** A time range and its step, with the scrape interval, all in seconds. */
export interface View {
  start: number;
  end: number;
  step: number;
  scrape: number;
}

/** Each variable's text, as it goes into a query. */
export type Scope = Record<string, string>;

export interface Answer {
  where: string;
  query: Query;
  series: Series[];
}

export function numbers(series: Series): number[] {
  return (series.values ?? (series.value ? [series.value] : [])).map(([, text]) => Number(text));
}

/** A series' name. A label that it lacks becomes a NUL. */
export function legend(query: Query, { metric }: Series): string {
  return (query.legendFormat ?? JSON.stringify(metric)).replace(
    /{{(\w+)}}/g,
    (_, label: string) => metric[label] ?? "\0",
  );
}

function fill(text: string, chosen: Scope, { start, end, step, scrape }: View): string {
  const scope: Scope = {
    __range: `${end - start}s`,
    __interval: `${step}s`,
    __rate_interval: `${Math.max(step + scrape, 4 * scrape)}s`,
    ...chosen,
  };
  return text.replace(/\$(\w+)/g, (_, name: string) => {
    const value = scope[name];
    if (value === undefined) throw new Error(`${text} uses $${name}, which is not defined before it`);
    return value;
  });
}

/** Grafana makes a regular expression of a variable that can hold several values. */
function pattern(values: string[]): string {
  return `(${values.map((value) => value.replace(/[$^*{}[\]+?.()|]/g, "\\\\$&")).join("|")})`;
}

export class Prometheus {
  constructor(private readonly address: string) {}

  async get<T>(endpoint: string, parameters: Record<string, string> = {}): Promise<T> {
    const url = `http://${this.address}/api/v1/${endpoint}?${new URLSearchParams(parameters)}`;
    const response = await fetch(url, { signal: AbortSignal.timeout(10_000) });
    if (!response.ok) throw new Error(`${JSON.stringify(parameters)}: ${await response.text()}`);
    return ((await response.json()) as { data: T }).data;
  }

  async instant(query: string, time: number): Promise<Series[]> {
    return (await this.get<{ result: Series[] }>("query", { query, time: `${time}` })).result;
  }

  /** Every panel's and annotation's answers, for each repeat of a panel and each option of a single-valued variable. */
  async answers(dashboard: Dashboard, view: View): Promise<Answer[]> {
    return this.choose(dashboard, view, dashboard.templating.list, {}, {}, dashboard.uid);
  }

  async options(variable: Variable, scope: Scope, view: View): Promise<string[]> {
    const query = fill(variable.query, scope, view);
    const [, selector, label] = /^label_values\((.+),\s*(\w+)\)$/.exec(query) ?? [];
    if (selector) {
      return this.get(`label/${label}/values`, { "match[]": selector, start: `${view.start}`, end: `${view.end}` });
    }
    const [, expr] = /^query_result\((.+)\)$/.exec(query) ?? [];
    if (!expr || !variable.regex) throw new Error(`${query} is not a kind of variable that can be checked`);
    const regex = new RegExp(variable.regex.slice(1, -1));
    return (await this.instant(expr, view.end)).flatMap(({ metric }) => {
      const labels = Object.entries(metric).map(([key, value]) => `${key}="${value}"`);
      return regex.exec(`{${labels.join(",")}}`)?.[1] ?? [];
    });
  }

  private async choose(
    dashboard: Dashboard,
    view: View,
    [variable, ...rest]: Variable[],
    scope: Scope,
    lists: Record<string, string[]>,
    where: string,
  ): Promise<Answer[]> {
    if (!variable) return this.draw(dashboard, view, scope, lists, where);
    const { name } = variable;
    const options = await this.options(variable, scope, view);
    if (options.length === 0) throw new Error(`${where}: the variable ${name} has no options`);
    if (variable.multi) {
      const all = { ...scope, [name]: pattern(options) };
      return this.choose(dashboard, view, rest, all, { ...lists, [name]: options }, where);
    }
    const answers: Answer[] = [];
    for (const option of options) {
      const chosen = { ...scope, [name]: option };
      answers.push(...(await this.choose(dashboard, view, rest, chosen, lists, `${where} / ${option}`)));
    }
    return answers;
  }

  private async draw(
    dashboard: Dashboard,
    view: View,
    scope: Scope,
    lists: Record<string, string[]>,
    where: string,
  ): Promise<Answer[]> {
    const answers: Answer[] = [];
    for (const { name, target } of dashboard.annotations.list) {
      answers.push({ where: `${where} / ${name}`, query: target, series: await this.send(target, scope, view) });
    }
    for (const panel of dashboard.panels) {
      if (panel.type === "row") continue;
      const { repeat, title } = panel;
      const values = repeat ? lists[repeat] : [title];
      if (!values) throw new Error(`${where}: ${title} repeats over ${repeat}, which is not a list`);
      for (const value of values) {
        const inner = repeat ? { ...scope, [repeat]: pattern([value]) } : scope;
        for (const query of panel.targets) {
          answers.push({ where: `${where} / ${value}`, query, series: await this.send(query, inner, view) });
        }
      }
    }
    return answers;
  }

  async send({ expr, instant }: Query, scope: Scope, view: View): Promise<Series[]> {
    const { start, end, step } = view;
    const query = fill(expr, scope, view);
    if (instant) return this.instant(query, end);
    const range = { query, start: `${start}`, end: `${end}`, step: `${step}` };
    return (await this.get<{ result: Series[] }>("query_range", range)).result;
  }
}
