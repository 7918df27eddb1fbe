/** Internal. The spec, and the markets' histories as counts. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.industry.data;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
