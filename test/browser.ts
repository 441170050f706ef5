import { chromium } from "playwright-core";
import { findProgram } from "./find-program.js";

/** Starts a headless Chromium, the one on PATH or in `CHROMIUM`. Close it when done. */
export const launchBrowser = () =>
  chromium.launch({
    executablePath: findProgram("chromium", "CHROMIUM"),
    args: ["--disable-gpu", "--disable-quic"],
  });
