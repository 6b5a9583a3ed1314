import { report, timed } from '../measure.js';

const [nest] = await timed(async () => {
  for (const name of ['reflect-metadata', '@nestjs/common', '@nestjs/core', '@nestjs/config']) await import(name);
});
const [library] = await timed(() => import('nestjs-conditional'));
report({ nest, library });
