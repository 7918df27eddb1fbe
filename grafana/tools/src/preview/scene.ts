/** A dashboard's file as a scene of Grafana's, which then runs its variables, repeats, annotations and queries. */
import type { FieldConfigSource } from "@grafana/data";
import {
  dataLayers,
  EmbeddedScene,
  LocalValueVariable,
  QueryVariable,
  SceneByVariableRepeater,
  SceneCanvasText,
  SceneCSSGridItem,
  SceneCSSGridLayout,
  SceneDataLayerSet,
  SceneFlexItem,
  SceneFlexLayout,
  type SceneObject,
  SceneQueryRunner,
  SceneTimeRange,
  SceneVariableSet,
  VariableValueSelectors,
  VizPanel,
} from "@grafana/scenes";
import type { Dashboard, Panel, Variable } from "../types.js";

/** A row of Grafana's grid, and the gap between two, in pixels. */
const ROW = 30;
const GAP = 8;

function variable({ name, query, datasource, sort, refresh, regex, multi, includeAll, current }: Variable) {
  return new QueryVariable({
    ...{ name, query, datasource, sort, refresh, includeAll },
    regex: regex ?? "",
    isMulti: multi,
    defaultToAll: includeAll,
    value: current?.value ?? "",
    text: current?.text ?? "",
  });
}

function cell(panel: Panel, $variables?: SceneVariableSet): SceneCSSGridItem {
  const { type, title, description, options, datasource, targets } = panel;
  return new SceneCSSGridItem({
    body: new VizPanel<object>({
      ...{ title, description, options, $variables },
      pluginId: type,
      fieldConfig: panel.fieldConfig as FieldConfigSource,
      $data: new SceneQueryRunner({ datasource, queries: targets, maxDataPointsFromWidth: true }),
    }),
  });
}

/** Panels that stand side by side, or one that repeats. */
function line(first: Panel, panels: Panel[]): SceneObject {
  const grid = (templateColumns: string, children: SceneCSSGridItem[]) =>
    new SceneCSSGridLayout({ templateColumns, children, autoRows: `${(first.gridPos?.h ?? 1) * (ROW + GAP) - GAP}px` });
  const name = first.repeat;
  if (!name) {
    const widths = panels.map(({ gridPos }) => `minmax(0, ${gridPos?.w}fr)`);
    return grid(
      widths.join(" "),
      panels.map((panel) => cell(panel)),
    );
  }
  return new SceneByVariableRepeater({
    variableName: name,
    body: grid(`repeat(${first.maxPerRow}, minmax(0, 1fr))`, []),
    getLayoutChild: ({ value, label }) => {
      const own = new LocalValueVariable({ name, value, text: label, isMulti: true, includeAll: true });
      return cell(first, new SceneVariableSet({ variables: [own] }));
    },
  });
}

export function buildScene({ panels, templating, annotations }: Dashboard, from: string, to: string): EmbeddedScene {
  const lines = panels
    .filter(({ gridPos }) => gridPos?.x === 0)
    .map((first) => {
      if (first.type === "row") return new SceneCanvasText({ text: first.title ?? "", fontSize: 16 });
      const beside = panels.filter((other): other is Panel => other.gridPos?.y === first.gridPos?.y);
      return line(first, beside);
    });
  const layers = annotations.list.map(
    (query) => new dataLayers.AnnotationsDataLayer({ name: query.name, query, isEnabled: query.enable }),
  );
  return new EmbeddedScene({
    $timeRange: new SceneTimeRange({ from, to }),
    $variables: new SceneVariableSet({ variables: templating.list.map(variable) }),
    $data: new SceneDataLayerSet({ layers }),
    controls: [new VariableValueSelectors({})],
    body: new SceneFlexLayout({
      direction: "column",
      children: lines.map((body) => new SceneFlexItem({ ySizing: "content", body })),
    }),
  });
}
