using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;

namespace KeOS.Cosmos.Tests.Boot.Network;

/// <summary>Each driver, on QEMU's own network, which is closed to the outside.</summary>
public sealed class CardTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Theory]
    [InlineData("Virtio", "")]
    [InlineData("Virtio", "nomsi")]
    [InlineData("E1000", "")]
    [InlineData("E1000e", "")]
    public async Task ItGetsAnAddressAndCarriesAFileBothWays(string card, string options)
    {
        (Forward upload, Forward web) = (Forward.FromAnyPort(81), Forward.FromAnyPort(80));
        var network = new GuestNetwork(Enum.Parse<CardModel>(card)) { Forwards = [upload, web] };
        using VirtualMachine machine = Stock.Boot(Stock.Shape with { Network = network, BootOptions = options });
        machine.Check($"sh -c '{Await("ip address | grep -q 10.0.2.15/24")}'");
        Assert.Contains("1 packets received", machine.Check("ping -c 1 -s 4000 10.0.2.2"));

        byte[] contents = RandomNumberGenerator.GetBytes(3 << 20);
        machine.Check("httpd -h /tmp");
        machine.Enter($"sh -c 'nc -l -p 81 -e dd of=/tmp/file status=none & {AwaitPort(81)}; echo open; wait'");
        machine.Serial.Expect("open\n");
        using (var client = new TcpClient())
        {
            await client.ConnectAsync(IPAddress.Loopback, upload.HostPort, TestContext.Current.CancellationToken);
            await client.GetStream().WriteAsync(contents, TestContext.Current.CancellationToken);
        }

        machine.Serial.Expect(VirtualMachine.Prompt);
        using var browser = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        var page = new Uri($"http://127.0.0.1:{web.HostPort}/file");
        Assert.Equal(contents, await browser.GetByteArrayAsync(page, TestContext.Current.CancellationToken));
        Assert.Contains("\nBadChecksums 0\n", machine.Check("cat /proc/net/counters"));
    }

    [Fact]
    public void BusyboxShowsAndChangesTheSettings()
    {
        using VirtualMachine machine =
            Stock.Boot(Stock.Shape with { Network = new GuestNetwork(), BootOptions = "ip=10.0.2.99/24,10.0.2.2" });
        Assert.Matches(
            @"eth0 .*52:54:00:12:34:56[\s\S]*inet addr:10\.0\.2\.99 .*Mask:255\.255\.255\.0",
            machine.Check("ifconfig"));
        Assert.StartsWith("default via 10.0.2.2 dev eth0", machine.Check("ip route"));

        machine.Check("ip address add 192.168.5.5/25 dev eth0 && ip route add 172.16.0.0/12 via 192.168.5.1");
        Assert.Matches(@"172\.16\.0\.0 +192\.168\.5\.1 +255\.240\.0\.0 +UG", machine.Check("route -n"));
        Assert.Contains("exists", machine.Run("ip address add 192.168.5.5/25 dev eth0").Output);
        machine.Check("ifconfig eth0 down");
        Assert.Contains("unreachable", machine.Run("ping -c 1 10.0.2.2").Output);
        machine.Check("ip link set eth0 up && ping -c 1 10.0.2.2 && ping6 -c 1 ::1");
        Assert.Matches(@"10\.0\.2\.2 dev eth0 lladdr 52:55:0a:00:02:02", machine.Check("ip neigh"));

        machine.Check("sh -c 'echo served > /tmp/page; httpd -h /tmp'");
        Assert.Equal("served\nserved\n", machine.Check("wget -qO- http://localhost/page 'http://[::1]/page'"));
    }

    [Fact]
    public void TheToolsNetworkIsClosedUnlessAskedAndIsRecorded()
    {
        string Backend(GuestNetwork network) => network.QemuArguments().ElementAt(1);

        Assert.Equal(
            "user,id=net,restrict=on,hostfwd=udp:127.0.0.1:1-:2",
            Backend(new GuestNetwork { Forwards = [new Forward(1, 2, IsUdp: true)] }));
        Assert.Equal("user,id=net,restrict=off", Backend(new GuestNetwork { LetsGuestOut = true }));

        // The host is the nearest thing outside. A closed network refuses the guest even there.
        using var outside = new TcpListener(IPAddress.Loopback, 0);
        outside.Start();
        CommandResult run = Keos.Run(
            "run", "--no-disk", "--pcap", _scratch["a,b.pcap"], "--timeout", "300",
            "--exec", $"sh -c '{Await("ping -c 1 -p 6b 10.0.2.2")}'",
            "--exec", $"nc -w 1 10.0.2.2 {((IPEndPoint)outside.LocalEndpoint).Port}");
        Assert.True(run.Status == 1 && !outside.Pending(), run.Output);
        Assert.Contains("kkkkkkkkkkkkkkkk", File.ReadAllText(_scratch["a,b.pcap"]));

        string busy = $"{((IPEndPoint)outside.LocalEndpoint).Port}:80";
        Assert.Contains("cannot be forwarded", Keos.Run("run", "--no-disk", "--forward", busy).Output);
        Assert.Contains("such as 8080:80", Keos.Run("run", "--forward", "0.0.0.0:80:80").Output);
        Assert.Contains("not replaced", Keos.Run("run", "--pcap", _scratch.Write("notes", "my notes")).Output);
    }

    public void Dispose() => _scratch.Dispose();

    /// <summary>A script that waits for a command to succeed, and fails if it never does.</summary>
    internal static string Await(string command) =>
        $"n=600; until {command}; do [ $((n-=1)) -gt 0 ] || exit 1; sleep 0.1; done";

    internal static string AwaitPort(int port) => Await($"netstat -tln | grep -q :{port}");
}
