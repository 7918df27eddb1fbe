package dev.marketloop.numeric.linalg;

import dev.marketloop.numeric.Workers;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;

/**
 * Chooses between the forms of {@link Lanes}. Until it has been compiled, the Vector API is a hundred times slower than plain loops,
 * so work begins with those while a thread warms it up. The bits are the same, so the moment of the change cannot show.
 */
final class LaneChoice {
    private static final String MODULE = "jdk.incubator.vector";
    private static final int MOST_ROUNDS = 400;
    private static final long PAUSE_NANOS = 10_000_000;
    /** Warming up costs about two seconds of processor, which a shorter fit would never win back. */
    private static final long WAIT_NANOS = 3_000_000_000L;

    private static final long FIRST_USE = System.nanoTime();
    private static final AtomicBoolean BEGUN = new AtomicBoolean();
    private static volatile Lanes fastest = new ScalarLanes();

    private LaneChoice() {}

    static Lanes fastest() {
        if (!BEGUN.get() && System.nanoTime() - FIRST_USE > WAIT_NANOS && !BEGUN.getAndSet(true)) {
            Workers.daemons("lanes").newThread(LaneChoice::warmUp).start();
        }
        return fastest;
    }

    private static void warmUp() {
        Lanes wide = widest();
        for (int round = 0; round < MOST_ROUNDS && !(wide instanceof ScalarLanes); round++) {
            // The first rounds draw the compiler's attention, and the others wait for it.
            int calls = round < 4 ? 500 : 10;
            if (3 * nanos(wide, calls) < 2 * nanos(fastest, calls)) {
                fastest = wide;
                return;
            }
            LockSupport.parkNanos(round < 4 ? 0 : PAUSE_NANOS);
        }
    }

    private static long nanos(Lanes lanes, int calls) {
        double[] row = new double[4 * Lanes.STRIDE];
        long start = System.nanoTime();
        for (int call = 0; call < calls; call++) {
            Arrays.fill(row, -1);
            row[0] = lanes.dot(row, row);
            lanes.exp(row);
        }
        return System.nanoTime() - start;
    }

    static Lanes widest() {
        if (!Boolean.parseBoolean(System.getProperty("marketloop.vectors", "true"))) {
            return new ScalarLanes();
        }
        try {
            if (ModuleLayer.boot().findModule(MODULE).isEmpty()) {
                // --add-modules would print a warning and slow every command's start. The jar's manifest allows this
                // call.
                Class.forName("jdk.internal.module.Modules")
                        .getMethod("loadModule", String.class)
                        .invoke(null, MODULE);
            }
            // It is compiled apart, as its module is not part of Java SE.
            return Class.forName("dev.marketloop.numeric.linalg.VectorLanes")
                    .asSubclass(Lanes.class)
                    .getDeclaredConstructor()
                    .newInstance();
        } catch (ReflectiveOperationException | LinkageError e) {
            return new ScalarLanes();
        }
    }
}
