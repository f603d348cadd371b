using System.Net;
using System.Net.Sockets;
using KeOS.Cosmos;

namespace StatusPage;

/// <summary>Serves a page about itself. With <c>--forward 8080:80</c>, it is at http://localhost:8080.</summary>
internal sealed class StatusKernel : Kernel
{
    protected override void BeforeRun() => _ = Listen(TcpListener.Create(80));

    protected override void Run() => RunShell();

    private static async Task Listen(TcpListener listener)
    {
        listener.Start();
        while (true)
            _ = Answer(await listener.AcceptTcpClientAsync());
    }

    private static async Task Answer(TcpClient client)
    {
        using (client)
        {
            // The request ends with an empty line. Whatever it asks for, it gets the one page.
            using var reader = new StreamReader(client.GetStream());
            using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(10));
            while (await reader.ReadLineAsync(patience.Token) is [_, ..])
                continue;

            await using var writer = new StreamWriter(client.GetStream());
            await writer.WriteAsync("HTTP/1.0 200 OK\r\nContent-Type: text/html; charset=utf-8\r\n\r\n" + Page());
        }
    }

    private static string Page() => $"""
        <!doctype html><title>KeOS.Cosmos</title><meta http-equiv="refresh" content="2">
        <body style="font-family: sans-serif; margin: 3em"><h1>KeOS.Cosmos is up</h1>
        <p>It has run for {Environment.TickCount64 / 1000} seconds on {Environment.ProcessorCount} CPUs.
        <h2>Memory</h2><pre>{WebUtility.HtmlEncode(File.ReadAllText("/proc/meminfo"))}</pre>
        <h2>Network</h2><pre>{WebUtility.HtmlEncode(File.ReadAllText("/proc/net/counters"))}</pre>
        """;

    private static void Main() => new StatusKernel().Start();
}
