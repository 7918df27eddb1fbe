/** A household's choice of plan and usage, and the quadrature over its satiation levels. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.tariffs.economics;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
