/** Internal. Wires studies, the log, the actors and the estimators into runs, fits and solves. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.runtime;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
