package dev.marketloop.model;

import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.table.Memo;
import java.lang.reflect.Constructor;
import java.lang.reflect.RecordComponent;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * Records as the {@link Memo}s that pass to and from the parts of {@link MarketSums}. Each component is stored under its path,
 * and one that is null is left out.
 */
public final class PartMessages {
    private static final String ROOT = "message";

    private static final ClassValue<RecordComponent[]> COMPONENTS = new ClassValue<>() {
        @Override
        protected RecordComponent[] computeValue(Class<?> type) {
            RecordComponent[] components = type.getRecordComponents();
            Arrays.stream(components)
                    .forEach(component -> component.getAccessor().setAccessible(true));
            return components;
        }
    };

    private PartMessages() {}

    /** A number, flag, text, enum, list of texts, array of numbers, square matrix or curvature, or a record of these. */
    public static Memo write(Object message) {
        try {
            return write(new Memo(), ROOT, message);
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(e);
        }
    }

    /** {@code type} is the class that was written, or a sealed interface that permits it. */
    public static <T> T read(Memo memo, Class<T> type) {
        try {
            return type.cast(Objects.requireNonNull(read(memo, ROOT, type)));
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(e);
        }
    }

    private static Memo write(Memo memo, String path, @Nullable Object value) throws ReflectiveOperationException {
        if (value instanceof Record) {
            memo.put(path, List.of(value.getClass().getSimpleName()));
            for (RecordComponent component : COMPONENTS.get(value.getClass())) {
                write(
                        memo,
                        path + "." + component.getName(),
                        component.getAccessor().invoke(value));
            }
        } else if (value instanceof Number number) {
            memo.put(path, number.doubleValue());
        } else if (value instanceof Boolean flag) {
            memo.put(path, flag ? 1 : 0);
        } else if (value instanceof double[] numbers) {
            memo.put(path, numbers);
        } else if (value instanceof int[] counts) {
            memo.put(path, Arrays.stream(counts).asDoubleStream().toArray());
        } else if (value instanceof DMatrixRMaj matrix) {
            memo.put(path, matrix.data);
        } else if (value instanceof Curvature curvature) {
            memo.put(path, curvature.packed());
        } else if (value instanceof List<?> words) {
            memo.put(path, words.stream().map(String.class::cast).toList());
        } else if (value != null) {
            memo.put(path, List.of(value instanceof Enum<?> constant ? constant.name() : (String) value));
        }
        return memo;
    }

    private static @Nullable Object read(Memo memo, String path, Class<?> type) throws ReflectiveOperationException {
        if (!memo.has(path)) {
            return null;
        } else if (type == double.class || type == Double.class) {
            return memo.number(path);
        } else if (type == int.class) {
            return (int) memo.number(path);
        } else if (type == long.class) {
            return (long) memo.number(path);
        } else if (type == boolean.class) {
            return memo.number(path) == 1;
        } else if (type == double[].class) {
            return memo.numbers(path);
        } else if (type == int[].class) {
            return Arrays.stream(memo.numbers(path))
                    .mapToInt(count -> (int) count)
                    .toArray();
        } else if (type == DMatrixRMaj.class) {
            double[] entries = memo.numbers(path);
            int size = (int) Math.sqrt(entries.length);
            return DMatrixRMaj.wrap(size, size, entries);
        } else if (type == Curvature.class) {
            return Curvature.unpacked(memo.numbers(path));
        } else if (type == List.class) {
            return memo.words(path);
        }
        String word = memo.words(path).get(0);
        if (type == String.class) {
            return word;
        } else if (type.isEnum()) {
            return named(type.getEnumConstants(), constant -> ((Enum<?>) constant).name(), word);
        }
        Class<?> kind = type.isRecord() ? type : named(type.getPermittedSubclasses(), Class::getSimpleName, word);
        RecordComponent[] components = COMPONENTS.get(kind);
        @Nullable Object[] values = new Object[components.length];
        for (int i = 0; i < values.length; i++) {
            values[i] = read(memo, path + "." + components[i].getName(), components[i].getType());
        }
        Constructor<?> constructor = kind.getDeclaredConstructor(
                Arrays.stream(components).map(RecordComponent::getType).toArray(Class<?>[]::new));
        constructor.setAccessible(true);
        return constructor.newInstance(values);
    }

    private static <T> T named(T[] candidates, Function<T, String> name, String wanted) {
        return Arrays.stream(candidates)
                .filter(one -> name.apply(one).equals(wanted))
                .findFirst()
                .orElseThrow();
    }
}
