using System.Net;
using System.Net.Sockets;

namespace KeOS.Cosmos.Tests.Everyday;

internal static class HttpTopic
{
    public static void Run() => Fetch().Wait();

    private static async Task Fetch()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        Task serving = Serve(listener);

        // A proxy that the desktop's environment names must not be used.
        using var client = new HttpClient(new HttpClientHandler { UseProxy = false });
        using HttpResponseMessage response = await client.GetAsync(new Uri($"http://{listener.LocalEndpoint}/a b"));
        Show((response.StatusCode, response.Content.Headers.ContentType, await response.Content.ReadAsStringAsync()));
        await serving;
    }

    private static async Task Serve(TcpListener listener)
    {
        using TcpClient client = await listener.AcceptTcpClientAsync();
        using var reader = new StreamReader(client.GetStream());
        string? request = await reader.ReadLineAsync();
        while (await reader.ReadLineAsync() is [_, ..])
            continue;
        await using var writer = new StreamWriter(client.GetStream());
        await writer.WriteAsync($"HTTP/1.0 200 OK\r\nContent-Type: text/plain\r\n\r\nYou said {request}");
    }
}
