using System.Diagnostics;
using System.Net.Sockets;
using System.Text.Json.Nodes;

namespace KeOS.Cosmos.Tool.Machines;

/// <summary>A connection to QEMU's machine protocol, QMP.</summary>
internal sealed class QemuMonitor : IDisposable
{
    private const string Unshifted = "`1234567890-=[]\\;',./ \n\t\b";
    private const string Shifted = "~!@#$%^&*()_+{}|:\"<>?";

    /// <summary>Only a guard against a QEMU that hangs, so it allows for a very busy host.</summary>
    private static readonly TimeSpan s_patience = TimeSpan.FromMinutes(2);

    private static readonly string[] s_keyNames =
    [
        "grave_accent", "1", "2", "3", "4", "5", "6", "7", "8", "9", "0", "minus", "equal", "bracket_left",
        "bracket_right", "backslash", "semicolon", "apostrophe", "comma", "dot", "slash", "spc", "ret", "tab",
        "backspace",
    ];

    private readonly string _directory;
    private readonly StreamReader _reader;
    private readonly StreamWriter _writer;

    public QemuMonitor(string socketPath, Func<bool> hasEnded)
    {
        _directory = Path.GetDirectoryName(socketPath)!;
        var stream = new NetworkStream(Connect(socketPath, hasEnded), ownsSocket: true)
        {
            ReadTimeout = (int)s_patience.TotalMilliseconds,
        };
        _reader = new StreamReader(stream);
        _writer = new StreamWriter(stream, leaveOpen: true) { AutoFlush = true };
        Execute("qmp_capabilities");
    }

    /// <summary>Carries out a QMP command, and returns its answer.</summary>
    public JsonNode Execute(string command, JsonObject? arguments = null)
    {
        _writer.WriteLine(new JsonObject { ["execute"] = command, ["arguments"] = arguments ?? [] }.ToJsonString());

        // The greeting and events, which have neither member, are passed over.
        while (_reader.ReadLine() is { } line)
        {
            JsonNode message = JsonNode.Parse(line)!;
            if (message["return"] is { } answer)
                return answer;
            if (message["error"] is { } error)
                throw new UserException($"QEMU refused {command}: {error["desc"]}");
        }

        throw new UserException($"QEMU ended during {command}.");
    }

    /// <summary>
    /// Presses keys together and lets them go. They have QEMU's names, such as <c>ctrl</c> and <c>c</c>.
    /// </summary>
    public void Press(params string[] keys)
    {
        static JsonNode Event(string key, bool down) => new JsonObject
        {
            ["type"] = "key",
            ["data"] =
                new JsonObject { ["down"] = down, ["key"] = new JsonObject { ["type"] = "qcode", ["data"] = key } },
        };

        JsonArray events =
        [
            .. keys.Select(key => Event(key, down: true)),
            .. Enumerable.Reverse(keys).Select(key => Event(key, down: false)),
        ];
        Execute("input-send-event", new JsonObject { ["events"] = events });
    }

    /// <summary>
    /// Types ASCII text on a US keyboard. Like a real one, it holds 16 bytes and drops the rest, so wait for the echo
    /// after every few characters.
    /// </summary>
    public void Type(string text)
    {
        foreach (char character in text)
        {
            Press(character switch
            {
                >= 'a' and <= 'z' => [$"{character}"],
                >= 'A' and <= 'Z' => ["shift", $"{char.ToLowerInvariant(character)}"],
                _ when Shifted.Contains(character) => ["shift", s_keyNames[Shifted.IndexOf(character)]],
                _ => [s_keyNames[Unshifted.IndexOf(character)]],
            });
        }
    }

    public Screenshot TakeScreenshot()
    {
        string file = Path.Combine(_directory, "screen.ppm");
        Execute("screendump", new JsonObject { ["filename"] = file });
        return new Screenshot(File.ReadAllBytes(file));
    }

    public void SaveScreenshotAsPng(string path) =>
        Execute("screendump", new JsonObject { ["filename"] = Path.GetFullPath(path), ["format"] = "png" });

    public void Dispose()
    {
        _writer.Dispose();
        _reader.Dispose();
    }

    private static Socket Connect(string path, Func<bool> hasEnded)
    {
        long started = Stopwatch.GetTimestamp();
        while (!hasEnded())
        {
            if (Stopwatch.GetElapsedTime(started) > s_patience)
                throw new UserException($"QEMU did not open its monitor within {s_patience.TotalSeconds:F0} s.");

            var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
            try
            {
                socket.Connect(new UnixDomainSocketEndPoint(path));
                return socket;
            }
            catch (SocketException)
            {
                // QEMU is not listening yet.
                socket.Dispose();
                Thread.Sleep(TimeSpan.FromMilliseconds(20));
            }
        }

        throw new UserException("QEMU has ended.");
    }
}
