/** Internal. The game as firms play it. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.industry.game;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
