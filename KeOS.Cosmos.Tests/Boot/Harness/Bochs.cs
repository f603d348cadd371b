using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace KeOS.Cosmos.Tests.Boot;

/// <summary>A running Bochs, with the scratch's keos.iso as its CD and data.img as its disk.</summary>
internal sealed class Bochs : IDisposable
{
    private readonly Process _process;
    private readonly TcpClient _line;

    /// <summary>Switches it on, and waits only for its serial line.</summary>
    public Bochs(Scratch scratch, string cpuModel, int cpus)
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        scratch.Write("continue", "continue\n");
        scratch.Write("bochsrc", $"""
            megs: 128
            cpu: model={cpuModel}, count={cpus}, ips=20000000, reset_on_triple_fault=0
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

        _process = new HostCommand("bochs", "-q", "-f", "bochsrc", "-rc", "continue")
        {
            Directory = scratch.Root,
            Environment = { ["TERM"] = "dumb" },
        }.Start(redirect: true);
        if (!listener.Server.Poll(Keos.Patience, SelectMode.SelectRead))
        {
            _process.Kill(entireProcessTree: true);
            throw new UserException("Bochs did not open its serial line.");
        }

        _line = listener.AcceptTcpClient();
        NetworkStream stream = _line.GetStream();
        Serial = new SerialConsole(stream);
        new Thread(() => Receive(stream)) { IsBackground = true }.Start();
    }

    public SerialConsole Serial { get; }

    /// <summary>Types a command at the prompt, and returns its output.</summary>
    public string Run(string command)
    {
        Serial.Send(command + "\n");
        Serial.Expect("\n");
        return Serial.Expect(VirtualMachine.Prompt);
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
        _process.Dispose();
        _line.Dispose();
    }

    private void Receive(Stream line)
    {
        try
        {
            Serial.Receive(line);
        }
        catch (Exception closed) when (closed is IOException or ObjectDisposedException)
        {
            // Bochs resets the connection when it ends.
        }

        Serial.End("Bochs has ended.");
    }
}
