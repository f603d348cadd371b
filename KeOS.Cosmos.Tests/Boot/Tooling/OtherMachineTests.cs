using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;

namespace KeOS.Cosmos.Tests.Boot.Tooling;

/// <summary>
/// What can be tested of VMware without VMware: its files, its controllers, and an emulator other than QEMU.
/// </summary>
public sealed class OtherMachineTests
{
    [Fact]
    public void TheVmwareFolderBootsOnIdeAndBridgedAhciAndKeepsItsDisk()
    {
        using var scratch = new Scratch();
        string[] write = ["vmware", scratch["my machine"], "-c", $"{Stock.Configuration}"];
        Assert.Equal(0, Keos.Run(write).Status);
        Dictionary<string, string> vmx = File.ReadLines(scratch["my machine/keos.vmx"])
            .Select(line => Regex.Match(line, "^(\\S+) = \"(.*)\"$"))
            .Where(match => match.Success)
            .ToDictionary(match => match.Groups[1].Value, match => match.Groups[2].Value);
        string vmdk = scratch[$"my machine/{vmx["ide0:0.fileName"]}"];
        var shape = new MachineShape { Iso = scratch[$"my machine/{vmx["ide1:0.fileName"]}"] };

        using (var machine = VirtualMachine.Boot(shape with { Drives = [new Drive(vmdk)] }))
        {
            machine.Check("echo kept > /data/note");
            machine.PowerOff();
        }

        Assert.Equal(0, Keos.Run(write).Status);
        using (var machine = VirtualMachine.Boot(shape with { Drives = [new Drive(vmdk, DiskBus.BridgedAhci)] }))
        {
            Assert.Equal("kept\n", machine.Check("cat /data/note"));
            machine.PowerOff();
        }

        new HostCommand("qemu-img", "convert", "-f", "vmdk", vmdk, scratch["raw.img"]).Run();
        E2fsprogs.AssertClean(scratch["raw.img"]);
        Assert.Equal("other-64", vmx["guestOS"]);
    }

    [Fact]
    public async Task BochsBootsItRunsAProgramAndWritesTheDisk()
    {
        using var scratch = new Scratch();
        File.Move(scratch.Disk(), scratch["data.img"]);
        File.Copy(Stock.Shape.Iso!, scratch["keos.iso"]);
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        scratch.Write("continue", "continue\n");
        scratch.Write("bochsrc", $"""
            megs: 128
            cpu: model=core2_penryn_t9600, count=1, ips=20000000
            pci: enabled=1, chipset=i440fx
            display_library: term
            # That display cannot show graphics, so this is also a machine without a framebuffer.
            vga: extension=none
            speaker: enabled=0
            sound: driver=dummy
            ata0-master: type=disk, path=data.img, mode=flat
            ata1-master: type=cdrom, path=keos.iso, status=inserted
            boot: cdrom
            com1: enabled=1, mode=socket-client, dev={listener.LocalEndpoint}
            log: bochs.log
            """);

        var command = new HostCommand("bochs", "-q", "-f", "bochsrc", "-rc", "continue")
        {
            Directory = scratch.Root,
            Environment = { ["TERM"] = "dumb" },
        };
        using Process bochs = command.Start(redirect: true);
        try
        {
            CancellationToken cancellation = TestContext.Current.CancellationToken;
            using TcpClient line =
                await listener.AcceptTcpClientAsync(cancellation).AsTask().WaitAsync(Keos.Patience, cancellation);
            NetworkStream stream = line.GetStream();
            var serial = new SerialConsole(stream);
            new Thread(() => Receive(stream, serial)) { IsBackground = true }.Start();

            serial.Expect(VirtualMachine.Prompt);
            serial.Send("expr 6 '*' 7 > /data/answer\n");
            serial.Expect(VirtualMachine.Prompt);
            serial.Send("poweroff\n");
            serial.ExpectEnd();
        }
        finally
        {
            bochs.Kill(entireProcessTree: true);
        }

        E2fsprogs.AssertClean(scratch["data.img"]);
        Assert.Equal("42\n"u8.ToArray(), E2fsprogs.ReadFile(scratch["data.img"], "/answer"));
    }

    private static void Receive(Stream line, SerialConsole serial)
    {
        try
        {
            serial.Receive(line);
        }
        catch (Exception closed) when (closed is IOException or ObjectDisposedException)
        {
            // Bochs resets the connection when it ends.
        }

        serial.End("Bochs has ended.");
    }
}
