/** Internal. Turning an optimum into an estimate, and testing hypotheses on it. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.model.estimate;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
