/** Internal. The way from an optimum to an estimate, and tests on one. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.model.estimate;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
