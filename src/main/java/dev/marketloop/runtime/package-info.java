/**
 * Wires studies, the log, the actors and the estimators into what a command does. It is internal, but for the types that
 * are marked stable.
 *
 * <p>{@code Batch} fits and solves. {@code LiveRun} joins a {@code Source}, which writes the log, to the {@code Readers},
 * which follow it. {@code Archive} looks at past runs. {@code Spread} gives a run to a cluster, and {@code Worker} takes it.
 */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.runtime;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
