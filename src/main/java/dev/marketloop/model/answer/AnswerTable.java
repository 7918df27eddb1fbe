package dev.marketloop.model.answer;

import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;

/** One table of an answer, with its numbers. The terminal, the report and the JSON all show this form. */
public record AnswerTable(
        String name, String title, TableSpec.Layout layout, boolean detail, List<Key> keys, List<Column> columns) {
    /** The table of whatever a question did not declare. */
    public static final String UNDECLARED = "fields";

    /** A column that says what each row is about. */
    public record Key(String label, List<Value> values) {
        public String name() {
            return label.replaceAll("[^\\p{L}\\p{N}]+", "_");
        }
    }

    /** A value and its interval, whose ends are NaN if it has none. A range has only the ends. */
    public record Cell(Value value, double lower, double upper) {
        static final Cell EMPTY = of(Value.none());

        public static Cell of(Value value) {
            return new Cell(value, Double.NaN, Double.NaN);
        }

        public boolean hasInterval() {
            return !Double.isNaN(lower) || !Double.isNaN(upper);
        }
    }

    public record Column(String name, String label, String unit, String meaning, List<Cell> cells) {
        private Value toValue(Question.Brackets brackets) {
            Value.Fields column = Value.fields()
                    .with("name", name)
                    .with("label", label)
                    .with("unit", unit)
                    .with("meaning", meaning)
                    .with("values", Value.items(cells, Cell::value));
            return cells.stream().noneMatch(Cell::hasInterval)
                    ? column
                    : column.with("interval", brackets.label())
                            .with("lower", ends(Cell::lower))
                            .with("upper", ends(Cell::upper));
        }

        private Value ends(Function<Cell, Double> end) {
            return Value.items(cells, cell -> new Value.Real(end.apply(cell)));
        }
    }

    /** The answer's tables. {@code units} are the study's names for {@link Unit#SYMBOLS}. */
    public static List<AnswerTable> of(Question.Answer answer, Map<String, String> units) {
        return new TableFiller(answer, units).tables();
    }

    public int rows() {
        return columns.get(0).cells().size();
    }

    public Value toValue(Question.Brackets brackets) {
        return Value.fields()
                .with("title", title)
                .with("layout", layout.name().toLowerCase(Locale.ROOT))
                .with("detail", new Value.Flag(detail))
                .with(
                        "keys",
                        Value.items(
                                keys,
                                key -> Value.fields()
                                        .with("name", key.name())
                                        .with("label", key.label())
                                        .with("values", new Value.Items(key.values()))))
                .with("columns", Value.items(columns, column -> column.toValue(brackets)));
    }
}
