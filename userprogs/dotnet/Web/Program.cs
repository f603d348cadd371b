// An ordinary ASP.NET Core program. It runs on the stock .NET runtime, with its just-in-time compiler.

WebApplication application = WebApplication.CreateBuilder(args).Build();
application.UseStaticFiles();
application.MapGet("/sum/{left:int}/{right:int}", (int left, int right) => new { Sum = left + right });
application.MapPost("/echo", (HttpContext context) => context.Request.Body.CopyToAsync(context.Response.Body));
application.Run();
