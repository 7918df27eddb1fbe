package dev.marketloop.observe;

import java.util.ArrayList;
import java.util.List;

/** A run's history for charts. It keeps evenly spaced ticks and the latest, so it stays small for ever. */
final class ThinnedHistory<T> {
    private static final int MOST = 600;

    /** {@code cursor} counts everything that the view has recorded, so that a page can ask for what is new. */
    private record Point<T>(long cursor, int tick, T value) {}

    private final List<Point<T>> points = new ArrayList<>();
    private int stride = 1;

    void add(long cursor, int tick, T value) {
        Point<T> last = points.isEmpty() ? null : points.get(points.size() - 1);
        if (last != null && (last.tick() == tick || !kept(last))) {
            points.remove(points.size() - 1);
        }
        if (points.size() >= MOST) {
            stride *= 2;
            points.removeIf(point -> !kept(point));
        }
        points.add(new Point<>(cursor, tick, value));
    }

    List<T> since(long cursor) {
        return points.stream()
                .filter(point -> point.cursor() > cursor)
                .map(Point::value)
                .toList();
    }

    private boolean kept(Point<T> point) {
        return (point.tick() - 1) % stride == 0;
    }
}
