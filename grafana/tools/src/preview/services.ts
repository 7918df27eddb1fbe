/** What Grafana's application gives its libraries: one Prometheus data source, and the means to query it. */
import { type DataSourceInstanceSettings, EventBusSrv, LoadingState, type PanelData } from "@grafana/data";
import { PrometheusDatasource, type PromOptions } from "@grafana/prometheus";
import {
  type BackendSrv,
  type BackendSrvRequest,
  type DataSourceSrv,
  setAppEvents,
  setBackendSrv,
  setDataSourceSrv,
  setRunRequest,
  setTemplateSrv,
  type TemplateSrv,
} from "@grafana/runtime";
import { type SceneObject, sceneGraph } from "@grafana/scenes";
import { from, map } from "rxjs";

/** A data source as its provisioning file has it. */
export type Provisioned = Pick<DataSourceInstanceSettings<PromOptions>, "uid" | "name" | "type" | "jsonData">;

async function request(config: BackendSrvRequest) {
  const url = new URL(config.url, location.origin);
  for (const [key, value] of Object.entries(config.params ?? {})) {
    if (value !== undefined) url.searchParams.set(key, String(value));
  }
  const method = config.method ?? "GET";
  const response = await fetch(url, { method, body: method === "GET" ? undefined : JSON.stringify(config.data) });
  if (!response.ok) throw new Error(`${url.pathname}: ${await response.text()}`);
  return { config, ok: true, status: response.status, headers: response.headers, data: await response.json() };
}

export function provideServices(provisioned: Provisioned, scene: SceneObject): void {
  const backend = {
    fetch: (config: BackendSrvRequest) => from(request(config)),
    get: async (url: string, params: BackendSrvRequest["params"]) => (await request({ url, params })).data,
  };
  const templates: TemplateSrv & { getAdhocFilters(): never[] } = {
    getVariables: () => [],
    getAdhocFilters: () => [],
    containsTemplate: (text) => text?.includes("$") ?? false,
    updateTimeRange: () => {},
    // A repeated panel's query names that panel, which has its own value of the variable.
    replace: (text, scope, format) =>
      sceneGraph.interpolate(scope?.__sceneObject?.value.valueOf() ?? scene, text, scope, format as string),
  };
  const settings = {
    ...provisioned,
    access: "proxy",
    url: `/api/datasources/proxy/uid/${provisioned.uid}`,
    meta: { id: provisioned.type, annotations: true },
  } as DataSourceInstanceSettings<PromOptions>;

  setAppEvents(new EventBusSrv());
  setBackendSrv(backend as unknown as BackendSrv);
  setTemplateSrv(templates);
  const source = new PrometheusDatasource(settings, templates);
  const find = (wanted: { uid?: string } | string | null | undefined) => {
    const uid = typeof wanted === "string" ? wanted : (wanted?.uid ?? settings.uid);
    if (uid !== settings.uid) throw new Error(`No data source has the uid ${uid}.`);
    return source;
  };
  setDataSourceSrv({
    get: async (wanted: Parameters<typeof find>[0]) => find(wanted),
    getInstanceSettings: () => settings,
    getList: () => [settings],
  } as unknown as DataSourceSrv);
  setRunRequest((target, query, send) =>
    from(send ? send(query) : target.query(query)).pipe(
      map(({ data, errors }): PanelData => {
        if (errors?.length) console.error(errors.map(({ message }) => message).join("\n"));
        return { state: LoadingState.Done, series: data, annotations: [], timeRange: query.range, request: query };
      }),
    ),
  );
}
