import java.io.BufferedReader;
import java.io.File;
import java.io.FileOutputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import javax.xml.transform.stream.StreamSource;
import net.sf.saxon.s9api.Processor;
import net.sf.saxon.s9api.XsltExecutable;
import net.sf.saxon.s9api.XsltTransformer;

/** Saxon on the JVM, behind the protocol of warm.py. */
public class Warm {
    private static final Processor PROCESSOR = new Processor(false);
    private static XsltExecutable stylesheet;

    private static void answer(String[] request) throws Exception {
        if (request[0].equals("load")) {
            stylesheet = PROCESSOR.newXsltCompiler().compile(new StreamSource(new File(request[1])));
            return;
        }
        for (int left = Integer.parseInt(request[3]); left > 0; left--) {
            try (OutputStream output = new FileOutputStream(request[2])) {
                XsltTransformer transformer = stylesheet.load();
                transformer.setSource(new StreamSource(new File(request[1])));
                transformer.setDestination(PROCESSOR.newSerializer(output));
                transformer.transform();
            }
        }
    }

    public static void main(String[] arguments) throws Exception {
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in, "UTF-8"));
        for (String request; (request = requests.readLine()) != null; ) {
            long started = System.nanoTime();
            try {
                answer(request.split("\t"));
                System.out.println("ok\t" + (System.nanoTime() - started) / 1e9);
            } catch (Exception | StackOverflowError error) {
                System.out.println("error\t" + error.toString().replace('\n', ' '));
            }
        }
    }
}
