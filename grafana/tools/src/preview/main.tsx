/** The preview's page. Its address names a dashboard's file and a time range. */
import { createTheme, LoadingState, ThemeContext } from "@grafana/data";
import { initPluginTranslations } from "@grafana/i18n";
import { config } from "@grafana/runtime";
import { dataLayers, type SceneDataLayerProvider, sceneGraph, VizPanel } from "@grafana/scenes";
import { GlobalStyles } from "@grafana/ui";
import { createRoot } from "react-dom/client";
import { BrowserRouter } from "react-router-dom";
import type { Dashboard } from "../types.js";
import { providePanels } from "./panels.js";
import { buildScene } from "./scene.js";
import { type Provisioned, provideServices } from "./services.js";

async function load<T>(path: string): Promise<T> {
  return (await fetch(path)).json();
}

const asked = new URLSearchParams(location.search);
const dashboard = await load<Dashboard>(`/dashboards/${asked.get("file")}`);
const scene = buildScene(dashboard, asked.get("from") ?? "now-5m", asked.get("to") ?? "now");
config.theme2 = createTheme({ colors: { mode: "dark" } });
await initPluginTranslations("marketloop");
provideServices(await load<Provisioned>("/datasource"), scene);
providePanels();

function ready(): boolean {
  const layers = sceneGraph
    .findAllObjects(scene, (part) => part instanceof dataLayers.AnnotationsDataLayer && Boolean(part.state.isEnabled))
    .map((layer) => (layer as SceneDataLayerProvider).state.data);
  const loading =
    scene.state.$variables?.state.variables.some(({ state }) => state.loading) ||
    layers.some((data) => data?.state !== LoadingState.Done);
  const marks = layers.flatMap((data) => data?.series ?? []).reduce((sum, frame) => sum + frame.length, 0);
  const panels = sceneGraph.findAllObjects(scene, (part) => part instanceof VizPanel) as VizPanel[];
  const drawn = Object.values(preview.panels);
  return (
    !loading &&
    drawn.length === panels.length &&
    drawn.filter((panel) => panel.marks.length === marks).length >=
      panels.filter(({ state }) => state.pluginId !== "stat").length
  );
}

globalThis.preview = { panels: {}, ready };

createRoot(document.body.appendChild(document.createElement("main"))).render(
  <BrowserRouter>
    <ThemeContext.Provider value={config.theme2}>
      <GlobalStyles />
      <scene.Component model={scene} />
    </ThemeContext.Provider>
  </BrowserRouter>,
);
