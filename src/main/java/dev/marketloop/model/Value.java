package dev.marketloop.model;

import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.DoubleStream;
import org.apiguardian.api.API;

/** An answer or a result as plain data, in the shape of JSON. */
@API(status = API.Status.EXPERIMENTAL)
public sealed interface Value {

    /** A measured number, which can have an interval. One that is not finite is written as null. */
    record Real(double value) implements Value {}

    /** A count, which gets no interval. */
    record Count(long value) implements Value {}

    record Text(String value) implements Value {}

    record Flag(boolean value) implements Value {}

    record Items(List<Value> items) implements Value {}

    record Fields(Map<String, Value> fields) implements Value {
        public Fields with(String name, Value value) {
            Map<String, Value> more = new LinkedHashMap<>(fields);
            more.put(name, value);
            return new Fields(Collections.unmodifiableMap(more));
        }

        public Fields with(String name, double value) {
            return with(name, new Real(value));
        }

        public Fields with(String name, String value) {
            return with(name, new Text(value));
        }

        public Fields withCount(String name, long value) {
            return with(name, new Count(value));
        }

        /** The number under this name, or NaN. */
        public double number(String name) {
            return fields.get(name) instanceof Real real ? real.value() : Double.NaN;
        }
    }

    /** JSON's null. */
    static Value none() {
        return new Real(Double.NaN);
    }

    static Fields fields() {
        return new Fields(Map.of());
    }

    /** For each name in turn, the value at its index. */
    static Fields named(List<String> names, IntFunction<Value> value) {
        Map<String, Value> fields = new LinkedHashMap<>();
        for (int i = 0; i < names.size(); i++) {
            fields.put(names.get(i), value.apply(i));
        }
        return new Fields(Collections.unmodifiableMap(fields));
    }

    static Fields named(List<String> names, double[] values) {
        return named(names, i -> new Real(values[i]));
    }

    static Items list(double... values) {
        return new Items(Arrays.stream(values).<Value>mapToObj(Real::new).toList());
    }

    static <T> Items items(List<T> things, Function<T, Value> toValue) {
        return new Items(things.stream().map(toValue).toList());
    }

    static Items matrix(double[][] rows) {
        return items(Arrays.asList(rows), Value::list);
    }

    static Items texts(List<String> values) {
        return items(values, Text::new);
    }

    /** What lies under these keys, or {@link #none}. */
    default Value at(String... keys) {
        Value value = this;
        for (String key : keys) {
            value = value instanceof Fields map ? map.fields().getOrDefault(key, none()) : none();
        }
        return value;
    }

    /** The measured numbers within, in order. */
    default DoubleStream reals() {
        if (this instanceof Real real) {
            return DoubleStream.of(real.value());
        }
        Collection<Value> parts = this instanceof Items list
                ? list.items()
                : this instanceof Fields map ? map.fields().values() : List.of();
        return parts.stream().flatMapToDouble(Value::reals);
    }
}
