import {
  Body,
  Controller,
  Get,
  NotFoundException,
  Param,
  Post,
  StandardSchemaValidationPipe,
  UseGuards,
  UsePipes,
} from '@nestjs/common';
import { type Product, productSchema } from './product.js';
import { ProductsService } from './products.service.js';
import { Utf8BodyGuard } from './utf8-body.guard.js';

@Controller('products')
@UsePipes(StandardSchemaValidationPipe)
export class ProductsController {
  constructor(private readonly products: ProductsService) {}

  @Post()
  @UseGuards(Utf8BodyGuard)
  save(@Body({ schema: productSchema }) product: Product): Promise<Product> {
    return this.products.save(product);
  }

  @Get(':id')
  async find(@Param('id') id: string): Promise<Product> {
    const product = await this.products.find(id);
    if (!product) throw new NotFoundException(`There is no product "${id}"`);
    return product;
  }
}
