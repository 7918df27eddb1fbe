/** The questions about shares, welfare and the best menu, with their plots. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.tariffs.question;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
