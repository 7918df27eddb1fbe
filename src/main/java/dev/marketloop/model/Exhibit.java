package dev.marketloop.model;

import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.apiguardian.api.API;

/** A table or a plot, as data. The live page and the report draw it. */
@API(status = API.Status.EXPERIMENTAL)
public sealed interface Exhibit {
    Value toValue();

    record Rows(String title, List<String> columns, List<List<Value>> rows) implements Exhibit {
        private static final int MOST = 100;

        /** A table's first rows, as they are. */
        public static Rows of(Table table) {
            List<List<Value>> rows = IntStream.range(0, Math.min(MOST, table.rows()))
                    .mapToObj(row -> table.columns().stream()
                            .<Value>map(column -> column instanceof Column.Reals
                                    ? new Value.Real(column.number(row))
                                    : new Value.Text(column.text(row)))
                            .toList())
                    .toList();
            return new Rows(
                    table.name() + (table.rows() > MOST ? ", the first " + MOST + " rows" : ""), table.names(), rows);
        }

        @Override
        public Value toValue() {
            return head("table", title)
                    .with("columns", Value.texts(columns))
                    .with("rows", Value.items(rows, Value.Items::new));
        }
    }

    record Bars(String title, List<String> labels, double[] values) implements Exhibit {
        @Override
        public Value toValue() {
            return head("bars", title).with("labels", Value.texts(labels)).with("values", Value.list(values));
        }
    }

    /** One line. {@code band} holds a low and a high end for each point, or nothing. */
    record Line(String title, String xLabel, double[] x, double[] values, double[] band) implements Exhibit {
        /** Over 1, 2, 3 and so on. */
        public Line(String title, String xLabel, double[] values, double[] band) {
            this(
                    title,
                    xLabel,
                    IntStream.rangeClosed(1, values.length).asDoubleStream().toArray(),
                    values,
                    band);
        }

        @Override
        public Value toValue() {
            return head("lines", title)
                    .with("x_label", xLabel)
                    .with("x", Value.list(x))
                    .with("values", Value.list(values))
                    .with("lower", end(0))
                    .with("upper", end(1));
        }

        private Value end(int side) {
            return band.length == 0
                    ? Value.none()
                    : Value.list(IntStream.range(0, values.length)
                            .mapToDouble(i -> band[2 * i + side])
                            .toArray());
        }
    }

    /** Several labelled lines over one numeric axis. {@code values} has a row for each label. */
    record Curves(String title, String xLabel, String yLabel, double[] x, List<String> labels, double[][] values)
            implements Exhibit {
        @Override
        public Value toValue() {
            return head("curves", title)
                    .with("x_label", xLabel)
                    .with("y_label", yLabel)
                    .with("x", Value.list(x))
                    .with("labels", Value.texts(labels))
                    .with("values", Value.matrix(values));
        }
    }

    /** A bar for each series beside each label. {@code values} has a row for each series. */
    record Compared(String title, List<String> labels, List<String> series, double[][] values) implements Exhibit {
        @Override
        public Value toValue() {
            return head("compared", title)
                    .with("labels", Value.texts(labels))
                    .with("series", Value.texts(series))
                    .with("values", Value.matrix(values));
        }
    }

    record Matrix(
            String title,
            String rowLabel,
            String columnLabel,
            List<String> rows,
            List<String> columns,
            double[][] values)
            implements Exhibit {
        @Override
        public Value toValue() {
            return head("matrix", title)
                    .with("row_label", rowLabel)
                    .with("column_label", columnLabel)
                    .with("rows", Value.texts(rows))
                    .with("columns", Value.texts(columns))
                    .with("values", Value.matrix(values));
        }
    }

    /** A map of labelled regions over two axes. Areas with one label share a colour, and later ones lie on top. */
    record Regions(String title, Axis across, Axis up, List<Area> areas, List<Mark> marks) implements Exhibit {
        public record Axis(String label, double low, double high) {
            private Value toValue() {
                return Value.fields().with("label", label).with("low", low).with("high", high);
            }
        }

        /** A polygon, by its corners in order. They are finite, and whatever lies beyond the axes is cut off. */
        public record Area(String label, double[] x, double[] y) {
            private Value toValue() {
                return Value.fields()
                        .with("label", label)
                        .with("x", Value.list(x))
                        .with("y", Value.list(y));
            }
        }

        /** A named point. */
        public record Mark(String label, double x, double y) {
            private Value toValue() {
                return Value.fields().with("label", label).with("x", x).with("y", y);
            }
        }

        @Override
        public Value toValue() {
            return head("regions", title)
                    .with("across", across.toValue())
                    .with("up", up.toValue())
                    .with("areas", Value.items(areas, Area::toValue))
                    .with("marks", Value.items(marks, Mark::toValue));
        }
    }

    /** Points on the globe, in layers of which later ones lie on top. */
    record Atlas(String title, List<Layer> layers) implements Exhibit {
        /** A circle's area shows its amount. The other symbols have one size. */
        public enum Symbol {
            CIRCLE,
            SQUARE,
            TRIANGLE,
            STAR
        }

        public record Layer(String label, Symbol symbol, List<Spot> spots) {
            private Value toValue() {
                return Value.fields()
                        .with("label", label)
                        .with("symbol", symbol.name().toLowerCase(Locale.ROOT))
                        .with("spots", Value.items(spots, Spot::toValue));
            }
        }

        /** In degrees. The amount is NaN if there is none. */
        public record Spot(String label, double latitude, double longitude, double amount) {
            private Value toValue() {
                return Value.fields()
                        .with("label", label)
                        .with("latitude", latitude)
                        .with("longitude", longitude)
                        .with("amount", amount);
            }
        }

        @Override
        public Value toValue() {
            return head("atlas", title).with("layers", Value.items(layers, Layer::toValue));
        }
    }

    private static Value.Fields head(String kind, String title) {
        return Value.fields().with("kind", kind).with("title", title);
    }
}
