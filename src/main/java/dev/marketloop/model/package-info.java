/**
 * The interfaces that a model implements (a game, estimators and questions over arrays), and their results. Nothing here or in
 * the sub-packages knows of actors, Kafka, meters or files. It is internal, but for the types that are marked otherwise.
 */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.model;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
