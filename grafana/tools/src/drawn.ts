/** What the preview's page tells the check about itself. */

export interface DrawnSeries {
  name: string;
  /** Null where the line is broken. */
  values: (number | null)[];
}

export interface DrawnPanel {
  title: string;
  series: DrawnSeries[];
  /** How many bands are filled between two series. */
  bands: number;
  /** The titles of the annotations on it. */
  marks: string[];
}

export interface Preview {
  /** By each panel's title, once it has been drawn with its data. */
  panels: Record<string, DrawnPanel>;
  /** Whether every panel, with its repeats, has been drawn with its data and its annotations. */
  ready(): boolean;
}

declare global {
  var preview: Preview;
}
