// What holds of every transport. A transport's own tests cover only what is its own.
import { describe } from "vitest";
import { testWireValues } from "../wire/conformance.js";
import { testCalls } from "./conformance-calls.js";
import { testCleanup } from "./conformance-cleanup.js";
import { type Adapter, connectWith } from "./conformance-setup.js";
import { testStreams } from "./conformance-streams.js";
import { testValues } from "./conformance-values.js";

export function testConformance(serve: Adapter, createSender?) {
  const connect = connectWith(serve, createSender);
  describe("values", () => testValues(connect));
  describe("wire values", () => testWireValues(connect));
  describe("calls", () => testCalls(connect));
  describe("streams", () => testStreams(connect));
  describe("clean-up", () => testCleanup(connect));
}
