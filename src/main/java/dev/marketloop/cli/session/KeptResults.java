package dev.marketloop.cli.session;

import dev.marketloop.runtime.Result;
import dev.marketloop.study.Study;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The results that the client may come back to. Old ones are dropped, as the client can have them made again. */
final class KeptResults {
    private static final long COSTLY_NANOS = 1_000_000_000L;
    private static final int MOST_CHEAP = 32;
    private static final int MOST_COSTLY = 256;

    /** {@code stamps} show whether the study's files are still those that were read. */
    record Kept(Study study, Result result, List<String> stamps) {}

    private final Map<String, Kept> cheap = new LinkedHashMap<>(16, 0.75f, true);
    private final Map<String, Kept> costly = new LinkedHashMap<>(16, 0.75f, true);

    /** Returns its handle, which no other process would give. */
    synchronized String add(Kept kept, long nanos) {
        String handle = Session.newHandle();
        Map<String, Kept> own = nanos < COSTLY_NANOS ? cheap : costly;
        own.put(handle, kept);
        if (own.size() > (nanos < COSTLY_NANOS ? MOST_CHEAP : MOST_COSTLY)) {
            own.remove(own.keySet().iterator().next());
        }
        return handle;
    }

    synchronized Kept get(Request request) {
        String handle = request.get("handle").text();
        return Optional.ofNullable(cheap.get(handle))
                .or(() -> Optional.ofNullable(costly.get(handle)))
                .orElseThrow(Session.Lost::new);
    }
}
