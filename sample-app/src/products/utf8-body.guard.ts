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
    const { rawBody, headers } = context.switchToHttp().getRequest<RawBodyRequest<IncomingMessage>>();
    const isOtherCharset = /charset="?utf-(16|32)/i.test(headers['content-type'] ?? '');
    if (rawBody && !isOtherCharset && !isUtf8(rawBody)) throw new BadRequestException('The body must be valid UTF-8');
    return true;
  }
}
