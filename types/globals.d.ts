// What the scripts use of WordPress's globals, and what common.js adds.

type Query = Record<string, string | number | null>;

interface RestError {
	code: string;
	message: string;
}

/** A piece of a screen, and where to go on. */
interface Slice {
	html: string;
	count: number;
	next: number | null;
	users?: [number, string | null][];
}

interface Tallystick {
	/** Throws where the markup has no such element. */
	find<T extends Element>(root: ParentNode, selector: string, kind: new () => T): T;
	element<K extends keyof HTMLElementTagNameMap>(tag: K, properties?: Partial<HTMLElementTagNameMap[K]>, ...children: (Node | string)[]): HTMLElementTagNameMap[K];
	/** `name` is what a screen reader says. */
	button(text: string, name: string, onClick: () => unknown): HTMLButtonElement;
	say(root: ParentNode, text: string, isError?: boolean): void;
	fail(root: ParentNode, error: unknown): void;
	screen(path: string, query?: Query): Promise<Slice>;
	number(value: number): string;
	/** Once the meta boxes, which go last, have been saved. */
	afterBlockEditorSave(listener: () => unknown): void;
	/** Starts each match, once the page is there. */
	each(selector: string, start: (root: HTMLElement) => unknown): void;
}

declare var tallystick: Tallystick;

declare const wp: {
	apiFetch<T>(options: { path: string; method?: string; data?: object; body?: FormData; headers?: Record<string, string> }): Promise<T>;
	i18n: {
		__(text: string, domain: 'tallystick'): string;
		_n(one: string, many: string, count: number, domain: 'tallystick'): string;
		sprintf(format: string, ...values: string[]): string;
	};
	data?: {
		subscribe(listener: () => void): void;
		select(store: 'core/edit-post'): { isSavingMetaBoxes(): boolean } | undefined;
	};
	element: { createElement(type: unknown, props: object, ...children: unknown[]): unknown };
	blocks: { registerBlockType(name: string, settings: object): void };
	blockEditor: { useBlockProps(): object };
	components: { Placeholder: unknown; SelectControl: unknown; TextControl: unknown };
};
