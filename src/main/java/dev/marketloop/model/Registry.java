package dev.marketloop.model;

import java.util.Collections;
import java.util.Map;
import java.util.Objects;
import java.util.ServiceLoader;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The models on the class path. They are looked up once, as a session may read a thousand studies. */
final class Registry {
    private static @Nullable ClassLoader searched;
    private static Map<String, Model> found = Map.of();

    private Registry() {}

    static synchronized Map<String, Model> models() {
        ClassLoader loader = Thread.currentThread().getContextClassLoader();
        if (found.isEmpty() || !Objects.equals(loader, searched)) {
            Map<String, Model> models = new TreeMap<>();
            for (Model model : ServiceLoader.load(Model.class, loader)) {
                models.put(model.description().name(), model);
            }
            found = Collections.unmodifiableMap(models);
            searched = loader;
        }
        return found;
    }
}
