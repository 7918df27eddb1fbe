/** Internal. A subscription game between a household's two members, after Huang. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.households;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
