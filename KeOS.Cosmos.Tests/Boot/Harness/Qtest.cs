using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;

namespace KeOS.Cosmos.Tests.Boot;

/// <summary>QEMU's test protocol, which can write to a device's register behind its driver's back.</summary>
internal sealed class Qtest(string socketPath)
{
    public string[] QemuArguments => ["-qtest", $"unix:{socketPath},server=on,wait=off", "-qtest-log", "/dev/null"];

    /// <param name="machine">One that was started with <see cref="QemuArguments"/>.</param>
    /// <param name="write">A PCI device's id, the width as b, w or l, the BAR, the offset and the value.</param>
    public void Strike(VirtualMachine machine, string write)
    {
        string[] blow = write.Split(' ');
        JsonNode controller = machine.Monitor.Execute("query-pci")[0]!["devices"]!.AsArray()
            .Single(device => (string)device!["qdev_id"]! == blow[0])!;
        long start = (long)controller["regions"]!.AsArray().Single(bar => $"{bar!["bar"]}" == blow[2])!["address"]!;
        using var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        socket.Connect(new UnixDomainSocketEndPoint(socketPath));
        socket.Send(Encoding.ASCII.GetBytes($"write{blow[1]} {start + int.Parse(blow[3])} {blow[4]}\n"));
        using var answers = new StreamReader(new NetworkStream(socket));
        Assert.Equal("OK", answers.ReadLine());
    }
}
