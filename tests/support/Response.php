<?php

declare(strict_types=1);

namespace Tallystick\Tests;

use DOMDocument;
use DOMXPath;

final class Response
{
    public function __construct(
        public readonly int $status,
        public readonly string $body,
        public readonly string $headers,
        public readonly float $seconds,
    ) {}

    public static function of(\CurlHandle $curl, string $answer): self
    {
        $split = curl_getinfo($curl, CURLINFO_HEADER_SIZE);

        return new self(
            curl_getinfo($curl, CURLINFO_RESPONSE_CODE),
            substr($answer, $split),
            substr($answer, 0, $split),
            curl_getinfo($curl, CURLINFO_TOTAL_TIME),
        );
    }

    public function json(): mixed
    {
        return json_decode($this->body, true, flags: JSON_THROW_ON_ERROR);
    }

    public function header(string $name): ?string
    {
        $match = [];

        return preg_match("/^{$name}: (.*)\r$/mi", $this->headers, $match) === 1 ? $match[1] : null;
    }

    public function find(string $query): array
    {
        $document = new DOMDocument();
        $document->loadHTML('<?xml encoding="UTF-8">' . $this->body, LIBXML_NOERROR | LIBXML_NOWARNING);

        return iterator_to_array((new DOMXPath($document))->query($query));
    }

    /** What a browser would send for the inputs inside $container, as they stand. */
    public function form(string $container): array
    {
        $sent = "{$container}//input[@name][not(@type='submit' or @type='button' or @disabled)][not(@type='checkbox' or @type='radio') or @checked]";
        $pairs = [];
        foreach ($this->find("{$sent} | {$container}//textarea[@name]") as $input) {
            $value = $input->tagName === 'textarea' ? $input->textContent : $input->getAttribute('value');
            $pairs[] = urlencode($input->getAttribute('name')) . '=' . urlencode($value);
        }
        $fields = [];
        parse_str(implode('&', $pairs), $fields);

        return $fields;
    }

    public function notices(): string
    {
        return implode("\n", array_column($this->find("//div[contains(@class, 'tallystick-notice')]"), 'textContent'));
    }
}
