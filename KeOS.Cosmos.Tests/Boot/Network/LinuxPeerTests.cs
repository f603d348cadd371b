using KeOS.Cosmos.Tool.Benchmarks;

namespace KeOS.Cosmos.Tests.Boot.Network;

public sealed class LinuxPeerTests
{
    [Fact]
    public void FilesCrossALossyCableToLinuxAndBackOverBothVersionsOfIp()
    {
        const string Prepare = "sh -c 'dd if=/dev/urandom of=/tmp/own bs=1M count=2 status=none; httpd -h /tmp'";

        using var scratch = new Scratch();
        using var cable = new LossyCable(scratch["cable"]);
        var card = new GuestNetwork { Cable = cable.Path };
        using VirtualMachine linux =
            DebianLinux.Boot(Stock.Shape with { Network = card with { HardwareAddress = "02:00:00:00:00:02" } });
        using VirtualMachine keos = Stock.Boot(Stock.Shape with { Network = card, BootOptions = "ip=10.1.0.1/24" });
        linux.Check("ip link set eth0 up && ip address add 10.1.0.2/24 dev eth0 && ip address add fd00::2/64 dev eth0");
        keos.Check("ip address add fd00::1/64 dev eth0");
        foreach (VirtualMachine machine in new[] { linux, keos })
        {
            machine.Check(Prepare);
            machine.Check("sh -c 'while ip address | grep -q tentative; do sleep 0.1; done'");
        }

        linux.Check("ping -c 1 -s 20000 10.1.0.1 && ping6 -c 1 -s 20000 fd00::1");
        keos.Check("ping -c 1 -s 20000 10.1.0.2 && ping6 -c 1 -s 20000 fd00::2");

        cable.Lose(percent: 2);
        foreach (var (client, server, number) in new[] { (keos, linux, 2), (linux, keos, 1) })
        {
            string expected = server.Check("sh -c 'md5sum < /tmp/own'");
            foreach (string host in new[] { $"10.1.0.{number}", $"[fd00::{number}]" })
                Assert.Equal(expected, client.Check($"sh -c 'wget -qO- \"http://{host}/own\" | md5sum'"));
        }

        Assert.InRange(cable.LostCount, 50, int.MaxValue);
        Assert.DoesNotContain("TcpFastRetransmits 0\n", keos.Check("cat /proc/net/counters"));
    }
}
