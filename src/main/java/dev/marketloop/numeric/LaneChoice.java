package dev.marketloop.numeric;

/** Finds the fastest {@link Lanes} when they are first wanted. */
final class LaneChoice {
    private static final String MODULE = "jdk.incubator.vector";
    static final Lanes FASTEST = choose();

    private LaneChoice() {}

    private static Lanes choose() {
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
            return Class.forName("dev.marketloop.numeric.VectorLanes")
                    .asSubclass(Lanes.class)
                    .getDeclaredConstructor()
                    .newInstance();
        } catch (ReflectiveOperationException | LinkageError e) {
            return new ScalarLanes();
        }
    }
}
