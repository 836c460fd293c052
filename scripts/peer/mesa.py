"""Draws a scene with Mesa's llvmpipe: OpenGL's own fixed-function lighting, or a GLSL shader."""

import ctypes
import os

os.environ["PYOPENGL_PLATFORM"] = "osmesa"

import numpy as np
import OpenGL

OpenGL.ERROR_CHECKING = False
from OpenGL import GL as gl
from OpenGL import osmesa
from OpenGL.GL.shaders import compileProgram, compileShader

from scene import Object, Scene, unit

FOG_DISTANCE_MODE_NV, EYE_RADIAL_NV, EYE_PLANE_ABSOLUTE_NV = 0x855A, 0x855B, 0x855C


class Renderer:
    """Uploads the scene once; `frame` clears, draws into RGBA32F with a 32-bit depth, and waits."""

    def __init__(self, scene: Scene, fixed_function: bool) -> None:
        self.scene = scene
        self.context = osmesa.OSMesaCreateContextExt(osmesa.OSMESA_RGBA, 0, 0, 0, None)
        self.window = np.zeros((1, 1, 4), np.uint8)
        osmesa.OSMesaMakeCurrent(self.context, self.window, gl.GL_UNSIGNED_BYTE, 1, 1)
        self._target()
        self._camera()
        self._lights()
        self._fog()
        if not fixed_function:
            gl.glUseProgram(program(scene))
        self.draws = [(self._upload(o), (scene.view @ o.model).T.copy(), o) for o in scene.objects]

    def _target(self) -> None:
        s = self.scene
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, gl.glGenFramebuffers(1))
        for kind, slot in ((gl.GL_RGBA32F, gl.GL_COLOR_ATTACHMENT0),
                           (gl.GL_DEPTH_COMPONENT32F, gl.GL_DEPTH_ATTACHMENT)):
            buffer = gl.glGenRenderbuffers(1)
            gl.glBindRenderbuffer(gl.GL_RENDERBUFFER, buffer)
            gl.glRenderbufferStorage(gl.GL_RENDERBUFFER, kind, s.width, s.height)
            gl.glFramebufferRenderbuffer(gl.GL_FRAMEBUFFER, slot, gl.GL_RENDERBUFFER, buffer)
        for clamp in gl.GL_CLAMP_VERTEX_COLOR, gl.GL_CLAMP_FRAGMENT_COLOR, gl.GL_CLAMP_READ_COLOR:
            gl.glClampColor(clamp, gl.GL_FALSE)
        gl.glViewport(0, 0, s.width, s.height)
        red, green, blue = s.background
        gl.glClearColor(red, green, blue, 0)
        for switch in gl.GL_DEPTH_TEST, gl.GL_CULL_FACE, gl.GL_NORMALIZE, gl.GL_LIGHTING:
            gl.glEnable(switch)

    def _camera(self) -> None:
        s, near = self.scene, self.scene.camera["near"]
        top = near * np.tan(np.radians(s.camera["fov"]) / 2)
        right = top * s.width / s.height
        gl.glMatrixMode(gl.GL_PROJECTION)
        gl.glFrustum(-right, right, -top, top, near, s.camera["far"])
        gl.glMatrixMode(gl.GL_MODELVIEW)
        gl.glLoadMatrixd(s.view.T.ravel().tolist())

    def _lights(self) -> None:
        s = self.scene
        gl.glLightModelfv(gl.GL_LIGHT_MODEL_AMBIENT, [*s.ambient, 1])
        gl.glLightModeli(gl.GL_LIGHT_MODEL_LOCAL_VIEWER, s.technique["viewer"] == "local")
        for index, light in enumerate(s.lights):
            name = gl.GL_LIGHT0 + index
            gl.glEnable(name)
            gl.glLightfv(name, gl.GL_DIFFUSE, [*light["color"], 1])
            gl.glLightfv(name, gl.GL_SPECULAR, [*light["color"], 1])
            if light["kind"] == "directional":
                gl.glLightfv(name, gl.GL_POSITION, [*-unit(light["direction"]), 0])
                continue
            gl.glLightfv(name, gl.GL_POSITION, [*light["position"], 1])
            for offset, value in enumerate(light["attenuation"]):
                gl.glLightf(name, gl.GL_CONSTANT_ATTENUATION + offset, value)
            if light["kind"] == "spot":
                gl.glLightfv(name, gl.GL_SPOT_DIRECTION, list(unit(light["direction"])))
                gl.glLightf(name, gl.GL_SPOT_CUTOFF, light["outer_angle"])

    def _fog(self) -> None:
        fog = self.scene.fog
        if not fog:
            return
        gl.glEnable(gl.GL_FOG)
        gl.glFogi(gl.GL_FOG_MODE, {"linear": gl.GL_LINEAR, "exponential": gl.GL_EXP,
                                   "exponential-squared": gl.GL_EXP2}[fog["mode"]])
        planar = self.scene.technique["fog_distance"] == "planar"
        gl.glFogi(FOG_DISTANCE_MODE_NV, EYE_PLANE_ABSOLUTE_NV if planar else EYE_RADIAL_NV)
        gl.glFogfv(gl.GL_FOG_COLOR, [*fog["color"], 1])
        gl.glFogf(gl.GL_FOG_DENSITY, fog.get("density", 0))
        gl.glFogf(gl.GL_FOG_START, fog.get("start", 0))
        gl.glFogf(gl.GL_FOG_END, fog.get("end", 1))

    @staticmethod
    def _upload(item: Object) -> int:
        array = gl.glGenVertexArrays(1)
        gl.glBindVertexArray(array)
        for target, data in ((gl.GL_ELEMENT_ARRAY_BUFFER, item.triangles.astype(np.uint32)),
                             (gl.GL_ARRAY_BUFFER, np.hstack([item.positions, item.normals]).astype(np.float32))):
            gl.glBindBuffer(target, gl.glGenBuffers(1))
            gl.glBufferData(target, data, gl.GL_STATIC_DRAW)
        gl.glEnableClientState(gl.GL_VERTEX_ARRAY)
        gl.glEnableClientState(gl.GL_NORMAL_ARRAY)
        gl.glVertexPointer(3, gl.GL_FLOAT, 24, None)
        gl.glNormalPointer(gl.GL_FLOAT, 24, ctypes.c_void_p(12))
        return array

    def frame(self) -> None:
        gl.glClear(gl.GL_COLOR_BUFFER_BIT | gl.GL_DEPTH_BUFFER_BIT)
        material = None
        for array, model_view, item in self.draws:
            if item.material != material:
                material = item.material
                for key, name in (("emissive", gl.GL_EMISSION), ("ambient", gl.GL_AMBIENT),
                                  ("diffuse", gl.GL_DIFFUSE), ("specular", gl.GL_SPECULAR)):
                    gl.glMaterialfv(gl.GL_FRONT, name, [*material[key], 1])
                gl.glMaterialf(gl.GL_FRONT, gl.GL_SHININESS, material["shininess"])
            gl.glFrontFace(gl.GL_CW if item.mirrored else gl.GL_CCW)
            gl.glLoadMatrixd(model_view)
            gl.glBindVertexArray(array)
            gl.glDrawElements(gl.GL_TRIANGLES, item.triangles.size, gl.GL_UNSIGNED_INT, None)
        gl.glFinish()

    def image(self) -> np.ndarray:
        """Linear RGB, top row first."""
        self.frame()
        s = self.scene
        pixels = gl.glReadPixels(0, 0, s.width, s.height, gl.GL_RGB, gl.GL_FLOAT)
        assert gl.glGetError() == gl.GL_NO_ERROR
        return np.asarray(pixels).reshape(s.height, s.width, 3)[::-1].copy()


def program(scene: Scene) -> int:
    """Blinn lighting with smoothstep spots and exponential fog, unrolled for the scene's lights."""
    body = ""
    for index, light in enumerate(scene.lights):
        source = f"gl_LightSource[{index}]"
        if light["kind"] == "directional":
            body += f"l = {source}.position.xyz; k = 1.0;\n"
        else:
            body += (f"l = {source}.position.xyz - p; q = dot(l, l); r = inversesqrt(q); l *= r;\n"
                     f"k = 1.0 / ({source}.constantAttenuation + {source}.linearAttenuation * q * r"
                     f" + {source}.quadraticAttenuation * q);\n")
        if light["kind"] == "spot":
            outer, inner = (np.cos(np.radians(light[key])) for key in ("outer_angle", "inner_angle"))
            body += f"k *= smoothstep({outer}, {inner}, -dot(l, {source}.spotDirection));\n"
        body += (f"q = dot(n, l); c = {source}.diffuse.rgb * (q > 0.0 ? k : 0.0); diffuse += c * q;\n"
                 "specular += c * pow(max(dot(n, normalize(l + v)), 0.0), gl_FrontMaterial.shininess);\n")
    shade = ("vec3 shade(vec3 p, vec3 n) {\n"
             "vec3 v = normalize(-p), l, c, diffuse = vec3(0), specular = vec3(0); float k, q, r;\n"
             f"{body}return gl_FrontLightModelProduct.sceneColor.rgb + gl_FrontMaterial.diffuse.rgb * diffuse"
             " + gl_FrontMaterial.specular.rgb * specular; }\n")
    per_vertex = scene.technique["shading"] == "vertex"
    head = "#version 120\nvarying vec3 eye, carried;\n"
    normal = "gl_NormalMatrix * gl_Normal"
    vertex = (head + shade * per_vertex + "void main() { gl_Position = ftransform();"
              "eye = (gl_ModelViewMatrix * gl_Vertex).xyz; carried = "
              + (f"shade(eye, normalize({normal}))" if per_vertex else normal) + "; }")
    fog = "c = mix(gl_Fog.color.rgb, c, exp(-gl_Fog.density * length(eye)));" if scene.fog else ""
    fragment = (head + shade * (not per_vertex) + "void main() { vec3 c = "
                + ("carried" if per_vertex else "shade(eye, normalize(carried))")
                + f"; {fog} gl_FragColor = vec4(c, 1); }}")
    return compileProgram(compileShader(vertex, gl.GL_VERTEX_SHADER),
                          compileShader(fragment, gl.GL_FRAGMENT_SHADER))
