/** The three kinds of panel. A graph is Grafana's own component; its plugins are not published, so the rest stands in. */
import {
  applyNullInsertThreshold,
  type DataFrame,
  DataFrameView,
  type Field,
  FieldType,
  formattedValueToString,
  getFieldDisplayName,
  getFieldDisplayValues,
  identityOverrideProcessor,
  LoadingState,
  PanelPlugin,
  type PanelProps,
  type ReduceDataOptions,
  standardFieldConfigEditorRegistry,
} from "@grafana/data";
import { setPluginImportUtils } from "@grafana/runtime";
import type { VizLegendOptions } from "@grafana/schema";
import {
  BigValue,
  BigValueColorMode,
  BigValueGraphMode,
  TimeSeries,
  type UPlotConfigBuilder,
  useTheme2,
} from "@grafana/ui";
import { type ComponentType, useLayoutEffect, useMemo, useRef } from "react";
import type uPlot from "uplot";
import type { DrawnSeries } from "../drawn.js";

type Props = PanelProps<{ legend: VizLegendOptions; reduceOptions: ReduceDataOptions }>;

interface Mark {
  time: number;
  title: string;
  color: string;
}

function valueFields({ data }: Props): { frame: DataFrame; field: Field; name: string }[] {
  return data.series.flatMap((frame) =>
    frame.fields
      .filter(({ type }) => type === FieldType.number)
      .map((field) => ({ frame, field, name: getFieldDisplayName(field, frame, data.series) })),
  );
}

function marksOf({ data }: Props): Mark[] {
  return (data.annotations ?? []).flatMap((frame) =>
    new DataFrameView<Mark>(frame).map(({ time, title, color }) => ({ time, title, color })),
  );
}

function finite(values: ArrayLike<number | null | undefined>): (number | null)[] {
  return Array.from(values, (value) => (Number.isFinite(value) ? Number(value) : null));
}

/** Tells the check what a panel shows. */
function report(props: Props, series: DrawnSeries[], bands = 0): void {
  if (props.data.state !== LoadingState.Done) return;
  const marks = marksOf(props).map((mark) => mark.title);
  const title = props.replaceVariables(props.title);
  preview.panels[title] = { title, series, bands, marks };
}

function Empty(props: Props) {
  report(props, []);
  return <p>{props.fieldConfig.defaults.noValue ?? "No data"}</p>;
}

function AfterDraw({ config, action }: { config: UPlotConfigBuilder; action: (plot: uPlot) => void }) {
  const latest = useRef(action);
  const drawn = useRef<uPlot>();
  latest.current = action;
  useLayoutEffect(() => {
    config.addHook("draw", (plot) => {
      drawn.current = plot;
      latest.current(plot);
    });
  }, [config]);
  // Annotations may arrive after the series.
  useLayoutEffect(() => drawn.current?.redraw(false));
  return null;
}

function Graph(props: Props) {
  const { data, options, timeRange, width, height } = props;
  const theme = useTheme2();
  // As Grafana's plugin does, since the plot takes only null for a missing step or value.
  const frames = useMemo(
    () =>
      data.series
        .map((frame) => applyNullInsertThreshold({ frame }))
        .map((frame) => ({
          ...frame,
          fields: frame.fields.map((field) => ({ ...field, values: finite(field.values) })),
        })),
    [data.series],
  );
  const finish = (plot: uPlot, aligned: DataFrame) => {
    const { ctx, bbox } = plot;
    ctx.save();
    ctx.lineWidth = 2;
    ctx.setLineDash([5, 5]);
    for (const { time, color } of marksOf(props)) {
      ctx.strokeStyle = theme.visualization.getColorByName(color);
      ctx.beginPath();
      ctx.moveTo(plot.valToPos(time, "x", true), bbox.top);
      ctx.lineTo(plot.valToPos(time, "x", true), bbox.top + bbox.height);
      ctx.stroke();
    }
    ctx.restore();
    const series = aligned.fields.map((field, k) => ({
      name: getFieldDisplayName(field, aligned),
      // The plot joins its line across undefined, and breaks it at null.
      values: finite([...(plot.data[k] ?? [])].filter((value) => value !== undefined)),
    }));
    report(props, series.slice(1), (plot as uPlot & { bands: unknown[] }).bands.length);
  };
  return (
    <TimeSeries
      {...{ frames, options, timeRange, width, height }}
      legend={options.legend}
      structureRev={data.structureRev}
      timeZone="utc"
    >
      {(config, aligned) => <AfterDraw config={config} action={(plot) => finish(plot, aligned)} />}
    </TimeSeries>
  );
}

function Timeline(props: Props) {
  const { timeRange, width, height } = props;
  const lanes = valueFields(props);
  report(
    props,
    lanes.map(({ name, field }) => ({ name, values: finite(field.values) })),
  );
  const labels = width / 4;
  const scale = (width - labels) / timeRange.to.diff(timeRange.from);
  const tall = height / lanes.length;
  return (
    <svg width={width} height={height} role="img" aria-label={props.title}>
      {lanes.map(({ frame, field, name }, lane) => (
        <g key={name} transform={`translate(0 ${lane * tall})`}>
          {frame.fields[0]?.values.map((time: number, i) => (
            <rect
              key={time}
              x={labels + Math.max(0, time - timeRange.from.valueOf()) * scale}
              width={(frame.fields[0]?.config.interval ?? 0) * scale + 1}
              height={0.8 * tall}
              fill={Number.isFinite(field.values[i]) ? field.display?.(field.values[i]).color : "none"}
            />
          ))}
          <text y={0.4 * tall} dominantBaseline="middle" fill="currentColor" fontSize={12}>
            {name}
          </text>
        </g>
      ))}
    </svg>
  );
}

function Stat(props: Props) {
  const { data, fieldConfig, options, replaceVariables, width, height } = props;
  const theme = useTheme2();
  const { reduceOptions } = options;
  const shown = getFieldDisplayValues({ data: data.series, fieldConfig, reduceOptions, replaceVariables, theme });
  report(
    props,
    shown.map(({ display }) => ({ name: formattedValueToString(display), values: finite([display.numeric]) })),
  );
  return shown.map(({ display }) => (
    <BigValue
      key={display.title ?? ""}
      {...{ theme, width }}
      height={height / shown.length}
      value={{ ...display, title: undefined }}
      colorMode={BigValueColorMode.None}
      graphMode={BigValueGraphMode.None}
    />
  ));
}

/** A field's setting, with no editor. Grafana drops the settings and overrides that nothing has registered. */
function setting(id: string) {
  const editor = () => null;
  const shouldApply = ({ type }: Field) => type !== FieldType.time;
  return { id, path: id, name: id, editor, override: editor, process: identityOverrideProcessor, shouldApply };
}

const STANDARD = ["color", "decimals", "displayName", "mappings", "max", "min", "noValue", "unit"];
const CUSTOM = [
  ...["axisLabel", "axisSoftMax", "drawStyle", "fillBelowTo", "fillOpacity", "lineInterpolation", "lineStyle"],
  ...["lineWidth", "pointSize", "scaleDistribution", "showPoints"],
];

function plugin(id: string, Panel: ComponentType<Props>): PanelPlugin {
  const made = new PanelPlugin((props: Props) =>
    valueFields(props).length > 0 ? <Panel {...props} /> : <Empty {...props} />,
  ).setDataSupport({ annotations: id !== "stat" });
  // biome-ignore lint/correctness/useHookAtTopLevel: this is no React hook
  made.useFieldConfig({
    useCustomConfig: (builder) => {
      for (const name of CUSTOM) builder.addCustomEditor(setting(name));
    },
  });
  made.meta = { id, info: { version: "1" } } as PanelPlugin["meta"];
  return made;
}

export function providePanels(): void {
  standardFieldConfigEditorRegistry.setInit(() => STANDARD.map(setting));
  const plugins = new Map(
    Object.entries({ timeseries: Graph, "state-timeline": Timeline, stat: Stat }).map(([id, Panel]) => [
      id,
      plugin(id, Panel),
    ]),
  );
  setPluginImportUtils({
    getPanelPluginFromCache: (id) => plugins.get(id),
    importPanelPlugin: async (id) => plugins.get(id) ?? Promise.reject(new Error(`No panel is of the type ${id}.`)),
  });
}
