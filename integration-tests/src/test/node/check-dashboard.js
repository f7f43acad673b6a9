// Checks a dashboard against Grafana's schema, which is published as TypeScript types: each part of the dashboard
// becomes a constant of its type, and the compiler judges them. Prints a line for each fault, and exits 1 if it has any.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const PRELUDE = `
import type { Dashboard, DataQuery, FieldConfigSource, Panel, RowPanel } from '@grafana/schema';
// JSON has an enum's value where the types have its member.
type Json<T> = T extends string ? \`\${T}\` : T extends object ? { [K in keyof T]: Json<T[K]> } : T;
// The package has no type for a Prometheus query, so these are the fields that we use.
type Query = DataQuery & { expr: string; legendFormat?: string; instant?: boolean };
type PanelOf<Options, Custom> = Omit<Panel, 'options' | 'targets' | 'fieldConfig'> & {
  options?: Partial<Options>;
  targets: Query[];
  fieldConfig?: Omit<FieldConfigSource, 'defaults'> & {
    defaults: Omit<FieldConfigSource['defaults'], 'custom'> & { custom?: Partial<Custom> };
  };
};`.replaceAll(/\n\/\/.*/g, '').replaceAll('\n', ' ');

const plugIn = (folder, name) =>
  `import('@grafana/schema/dist/types/raw/composable/${folder}/panelcfg/x/${name}PanelCfg_types.gen')`;
const TYPES = new Map([
  ['row', 'RowPanel'],
  ['stat', `PanelOf<${plugIn('stat', 'Stat')}.Options, never>`],
  ['timeseries', `PanelOf<${plugIn('timeseries', 'TimeSeries')}.Options, ${plugIn('timeseries', 'TimeSeries')}.FieldConfig>`],
]);

const { panels, ...rest } = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const faults = [];
const parts = [{ place: 'the dashboard', type: 'Dashboard', value: rest }];
for (const panel of panels.flatMap((each) => [each, ...(each.panels ?? [])])) {
  const place = `panel ${panel.id} (${panel.title})`;
  if (TYPES.has(panel.type)) {
    parts.push({ place, type: TYPES.get(panel.type), value: panel });
  } else {
    faults.push(`${place}: the type "${panel.type}" is misspelt, or must be added to check-dashboard.js`);
  }
}

// One line for each part, so that a fault's line says which it is in.
const source = [PRELUDE, ...parts.map((part, i) => `const part${i}: Json<${part.type}> = ${JSON.stringify(part.value)};`)];
const name = fileURLToPath(new URL('dashboard.ts', import.meta.url));
const options = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  lib: ['lib.es5.d.ts'],
  types: [],
  moduleResolution: ts.ModuleResolutionKind.Node10,
};
const host = ts.createCompilerHost(options);
host.readFile = (file) => (file === name ? source.join('\n') : ts.sys.readFile(file));
for (const fault of ts.getPreEmitDiagnostics(ts.createProgram([name], options, host))) {
  const line = fault.file?.fileName === name ? fault.file.getLineAndCharacterOfPosition(fault.start).line : 0;
  const message = ts.flattenDiagnosticMessageText(fault.messageText, ' ').replaceAll(/'\{[^']*'/g, '{...}');
  faults.push(`${parts[line - 1]?.place ?? 'the schema'}: ${message}`);
}

console.log(faults.length ? faults.join('\n') : `${parts.length - 1} panels fit the schema`);
process.exitCode = faults.length ? 1 : 0;
