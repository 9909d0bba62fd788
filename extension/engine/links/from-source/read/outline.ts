// What a JavaScript file imports, exports and mentions. It is parsed, and never run.
import { parse, tokenizer, type AnyNode, type Identifier, type Literal, type Program } from 'acorn';
import { findNodeAt, fullAncestor } from 'acorn-walk';
import { Fault } from '../faults';
import { CommonJsReader, nameOf, type CommonJsShape } from './common-js';

/** A `script` has no exports that an importer could get, like an IIFE or a SystemJS file. */
type Format = 'esm' | 'cjs' | 'umd' | 'script';

export interface Outline {
  format: Format;
  /** Such as `use client`, without `use strict`. */
  directives: string[];
  /** It says `use strict` somewhere. */
  isStrict?: boolean;
  /** By specifier, the names that an `import` statement takes. */
  imports: Map<string, Set<string>>;
  /** For CommonJS, only those that can be seen without running it. */
  exports: Set<string>;
  /** The specifiers of `export *`. */
  stars: string[];
  shape: CommonJsShape;
  /** It has a function or a class, and so does more than pass on what it imports. */
  hasLogic: boolean;
  /** The names that it uses and declares nowhere. */
  globals: Set<string>;
  /** Such as `process.env.NODE_ENV` and `import.meta.url`. */
  settings: Set<string>;
  properties: Set<string>;
  strings: Set<string>;
  /** It defines class fields, natively or with a compiler's helper. */
  definesFields?: boolean;
  /** It creates one that has no value, perhaps by an assignment. */
  hasEmptyFields?: boolean;
  /** The specifiers that it imports only for their effects, where another import follows. */
  earlyEffects: string[];
  /** It has an `import()` or a `require` whose specifier is computed. */
  importsBlindly?: boolean;
}

const SETTING = /^(process\.env|import\.meta(\.env)?)\.\w+$/;

export function outlineOf(file: string, text: string): Outline {
  const program = parseEither(file, text);
  const outline: Outline = {
    format: 'script',
    directives: program.body.flatMap((each) =>
      'directive' in each && each.directive && each.directive !== 'use strict' ? each.directive : [],
    ),
    imports: new Map(),
    exports: new Set(),
    stars: [],
    earlyEffects: findEarlyEffects(program),
    shape: {},
    hasLogic: false,
    globals: new Set(),
    settings: new Set(),
    properties: new Set(),
    strings: new Set(),
  };
  const commonJs = new CommonJsReader(program);
  const declared = new Set<string>();

  // The walker's last argument tells a name that is bound from one that is used.
  fullAncestor(program, (node, _, ancestors, type?: string) => {
    if (node.type === 'Identifier') (type === 'VariablePattern' ? declared : outline.globals).add(node.name);
    else if (/^(Import|Export)/.test(node.type)) readModuleSyntax(outline, node, declared);
    else if (isRequire(node)) addImport(outline, stringOf(node.arguments[0]));
    else if (!commonJs.isWrapper(ancestors)) readWords(outline, node, ancestors.at(-2));
    commonJs.read(node, ancestors);
    const loaded = isRequire(node) ? node.arguments[0] : node.type === 'ImportExpression' && node.source;
    outline.importsBlindly ||= !!loaded && stringOf(loaded) === undefined;
  });
  for (const name of declared) outline.globals.delete(name);
  if (outline.format === 'esm' || file.endsWith('.mjs')) return { ...outline, format: 'esm' };
  const format = commonJs.isUmd
    ? 'umd'
    : commonJs.hasExports || outline.globals.has('require')
      ? 'cjs'
      : 'script';
  return { ...outline, format, exports: commonJs.names, shape: commonJs.shape() };
}

/** Its tokens. A text that is no JavaScript stays as it is. */
export function withoutComments(text: string): string {
  try {
    return [...tokenizer(text, { ecmaVersion: 'latest' })]
      .map(({ start, end }) => text.slice(start, end))
      .join(' ');
  } catch {
    return text;
  }
}

function parseEither(file: string, text: string): Program {
  const options = { ecmaVersion: 'latest', allowReturnOutsideFunction: true } as const;
  const errors: (SyntaxError & { pos: number; loc: { line: number; column: number } })[] = [];
  for (const sourceType of ['module', 'script'] as const) {
    try {
      return parse(text, { ...options, sourceType });
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      errors.push(error as (typeof errors)[number]);
    }
  }
  // The reading that got further is the one that was meant.
  const { message, loc } = errors.reduce((one, other) => (other.pos > one.pos ? other : one));
  throw new Fault(message.replace(/ \(\d+:\d+\)$/, ''), { file, line: loc.line, column: loc.column + 1 });
}

function findEarlyEffects({ body }: Program): string[] {
  const effects = body.map((each) =>
    each.type === 'ImportDeclaration' && each.specifiers.length === 0
      ? stringOf(each.source)
      : each.type === 'ExpressionStatement' && isRequire(each.expression)
        ? stringOf(each.expression.arguments[0])
        : undefined,
  );
  const loads = (node: AnyNode): boolean =>
    ('source' in node && !!node.source) ||
    !!findNodeAt(node, undefined, undefined, (_, inner) => isRequire(inner));
  const first = effects.findIndex(Boolean);
  const last = first < 0 ? 0 : body.findLastIndex((each, index) => index > first && loads(each));
  return effects.slice(0, Math.max(last, 0)).flatMap((each) => each ?? []);
}

function readModuleSyntax(outline: Outline, node: AnyNode, declared: Set<string>): void {
  const named = (name: Identifier | Literal): string => ('name' in name ? name.name : String(name.value));
  if (node.type.endsWith('Declaration')) outline.format = 'esm';
  const source = 'source' in node ? stringOf(node.source) : undefined;
  const taken = addImport(outline, source);
  if (node.type === 'ImportDeclaration') {
    for (const each of node.specifiers) {
      declared.add(each.local.name);
      if (each.type === 'ImportSpecifier') taken?.add(named(each.imported));
    }
  } else if (node.type === 'ExportDefaultDeclaration') outline.exports.add('default');
  else if (node.type === 'ExportAllDeclaration') {
    if (node.exported) outline.exports.add(named(node.exported));
    else outline.stars.push(source ?? '');
  } else if (node.type === 'ExportNamedDeclaration') {
    for (const each of node.specifiers) {
      outline.exports.add(named(each.exported));
      taken?.add(named(each.local));
    }
    const { declaration } = node;
    const bound =
      declaration && ('id' in declaration ? [declaration.id] : declaration.declarations.map(({ id }) => id));
    for (const name of bound?.flatMap(namesBoundBy) ?? []) outline.exports.add(name);
  }
}

function namesBoundBy(pattern: AnyNode | null): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name];
    case 'ObjectPattern':
      return pattern.properties.flatMap((each) => namesBoundBy('value' in each ? each.value : each));
    case 'ArrayPattern':
      return pattern.elements.flatMap(namesBoundBy);
    case 'RestElement':
      return namesBoundBy(pattern.argument);
    case 'AssignmentPattern':
      return namesBoundBy(pattern.left);
    default:
      return [];
  }
}

function readWords(outline: Outline, node: AnyNode, parent: AnyNode | undefined): void {
  const addKey = (key: AnyNode, isComputed: boolean): void => {
    if (key.type === 'Identifier' && !isComputed) outline.properties.add(key.name);
    else if (key.type === 'Literal' && typeof key.value === 'string') outline.strings.add(key.value);
  };
  const isEmpty = (value?: AnyNode | null): boolean =>
    !value ||
    nameOf(value) === 'undefined' ||
    (value.type === 'UnaryExpression' && value.operator === 'void');
  switch (node.type) {
    case 'Literal':
      if (parent && !isRequire(parent) && !('source' in parent || 'directive' in parent)) addKey(node, true);
      break;
    case 'ExpressionStatement':
      outline.isStrict ||= node.directive === 'use strict';
      break;
    case 'TemplateElement':
      outline.strings.add(node.value.cooked ?? node.value.raw);
      break;
    case 'MemberExpression':
      addKey(node.property, node.computed);
      if (SETTING.test(nameOf(node))) outline.settings.add(nameOf(node));
      break;
    case 'ObjectPattern':
    case 'ObjectExpression':
      for (const each of node.properties) if ('key' in each) addKey(each.key, each.computed);
      break;
    case 'MethodDefinition':
    case 'PropertyDefinition':
      addKey(node.key, node.computed);
      if (node.type === 'MethodDefinition' || node.static || node.key.type === 'PrivateIdentifier') break;
      outline.definesFields = true;
      outline.hasEmptyFields ||= isEmpty(node.value);
      break;
    case 'CallExpression': {
      // A compiler's helper, as in `define(this, "name", void 0)`.
      const [owner, key, value] = node.arguments;
      const isHelper = node.callee.type === 'Identifier' && owner?.type === 'ThisExpression';
      if (
        !(
          isHelper ||
          (nameOf(node.callee) === 'Object.defineProperty' && owner?.type === 'ThisExpression')
        ) ||
        !stringOf(key)
      ) {
        break;
      }
      outline.definesFields = true;
      const given = value?.type === 'ObjectExpression' && !isHelper ? value.properties.at(-1) : undefined;
      outline.hasEmptyFields ||= isEmpty(given && 'value' in given ? given.value : value);
      break;
    }
    case 'AssignmentExpression':
      outline.hasEmptyFields ||=
        /^\w*\.[^.]+$/.test(nameOf(node.left)) && !/^exports/.test(nameOf(node.left)) && isEmpty(node.right);
      break;
    default:
      outline.hasLogic ||= /Function|^Class/.test(node.type);
  }
}

function addImport({ imports }: Outline, specifier: string | undefined): Set<string> | undefined {
  if (specifier === undefined) return undefined;
  if (!imports.has(specifier)) imports.set(specifier, new Set());
  return imports.get(specifier);
}

function isRequire(node: AnyNode): node is AnyNode & { type: 'CallExpression' } {
  return node.type === 'CallExpression' && nameOf(node.callee) === 'require';
}

function stringOf(node: AnyNode | null | undefined): string | undefined {
  if (node?.type === 'TemplateLiteral' && node.expressions.length === 0) return node.quasis[0]?.value.raw;
  return node?.type === 'Literal' && typeof node.value === 'string' ? node.value : undefined;
}
