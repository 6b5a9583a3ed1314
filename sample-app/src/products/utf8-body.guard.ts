import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import {
  BadRequestException,
  type CanActivate,
  type ExecutionContext,
  Injectable,
  type RawBodyRequest,
} from '@nestjs/common';

/** The body parser puts one sign in the place of all bytes that are not UTF-8, which would make one id of two. It needs `rawBody`. */
@Injectable()
export class Utf8BodyGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    const { rawBody, body, headers } = context
      .switchToHttp()
      .getRequest<RawBodyRequest<IncomingMessage & { body: unknown }>>();
    const isOtherCharset = /charset="?utf-(?!8)/i.test(headers['content-type'] ?? '');
    const isMangled = rawBody && (isOtherCharset ? JSON.stringify(body)?.includes('\uFFFD') : !isUtf8(rawBody));
    if (isMangled) throw new BadRequestException('The body must be valid UTF-8');
    return true;
  }
}
